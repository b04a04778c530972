import { call, equal } from "../calls.js";
import { client, owner, repo } from "./client.js";

await call("create a repository", async () => {
  const options = { name: "notes", auto_init: true, readme: "Default", default_branch: "main" };
  equal((await client.user().repos().post(options).fetchValue()).full_name, `${owner}/notes`);
});

await call("read a repository", async () => {
  const { owner: user, default_branch } = await repo.get().fetchValue();
  equal([user?.login, default_branch], [owner, "main"]);
});

await call("change a repository", async () => {
  equal((await repo.patch({ description: "Tâches 🌱" }).fetchValue()).description, "Tâches 🌱");
});

await call("search for repositories", async () => {
  const { data } = await client.repos().search().get({ q: "note", private: true }).fetchValue();
  equal(
    data?.map(({ name }) => name),
    ["notes"],
  );
});

await call("set and read topics", async () => {
  await repo
    .topics()
    .put({ topics: ["sdk"] })
    .fetchValue();
  equal((await repo.topics().get().fetchValue()).topics, ["sdk"]);
});

await call("add a collaborator", async () => {
  await repo.collaborators("guest").put({ permission: "write" }).fetchValue();
  equal((await repo.collaborators("guest").permission().get().fetchValue()).permission, "write");
});

await call("fork a repository", async () => {
  const fork = await repo.forks().post({ organization: "acme" }).fetchValue();
  equal([fork.full_name, fork.parent?.full_name], ["acme/notes", `${owner}/notes`]);
});

await call("list the user's repositories", async () => {
  const repositories = await client.users(owner).repos().get().fetchValue();
  equal(
    repositories.map(({ name }) => name),
    ["notes"],
  );
});

await call("delete a repository", async () => {
  await client.repos("acme", "notes").delete().fetchValue();
  equal(await client.orgs("acme").repos().get().fetchValue(), []);
});
