import assert from "node:assert/strict";
import { call, equal, setting } from "../calls.js";
import { ApiClient } from "../drafts/gitea/index.js";
import { client, config, owner } from "./client.js";

await call("read the version", async () => {
  equal((await client.version().get().fetchValue()).version, "1.25.5");
});

await call("read the signed-in user", async () => {
  const user = await client.user().get().fetchValue();
  equal([user.login, user.is_admin], [owner, true]);
});

await call("make a token with a password, and use it", async () => {
  const withPassword = new ApiClient(config, { basicAuth: { user: owner, password: setting("GITEA_PASSWORD") } });
  const { sha1 } = await withPassword
    .users(owner)
    .tokens()
    .post({ name: "ci", scopes: ["read:user"] })
    .fetchValue();
  const withToken = new ApiClient(config, { authorizationHeaderToken: `token ${sha1}` });
  equal((await withToken.user().get().fetchValue()).login, owner);
});

await call("create a user", async () => {
  const account = { username: "guest", email: "guest@example.com", password: "another password" };
  equal((await client.admin().users().post(account).fetchValue()).login, "guest");
});

await call("search for users", async () => {
  const { data } = await client.users().search().get({ q: "gue" }).fetchValue();
  equal(
    data?.map(({ login }) => login),
    ["guest"],
  );
});

await call("create an organization", async () => {
  const org = await client.orgs().post({ username: "acme", visibility: "private" }).fetchValue();
  equal([org.name, org.visibility], ["acme", "private"]);
});

await call("list an organization's teams", async () => {
  const teams = await client.orgs("acme").teams().get().fetchValue();
  equal(
    teams.map(({ name, permission }) => [name, permission]),
    [["Owners", "owner"]],
  );
});

await call("render Markdown", async () => {
  assert.match(await client.markdown().post({ Text: "*hello*" }).fetchValue(), /<em>hello<\/em>/);
});
