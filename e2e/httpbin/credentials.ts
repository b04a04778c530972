import assert from "node:assert/strict";
import { test } from "node:test";
import { apiKey, basic, bearer } from "restface";
import { cookies } from "restface/cookies";
import { echoOf, type Target } from "./target.js";

export function testCredentials({ client, home, away }: Target): void {
  for (const [password, status] of [
    ["pä:ss", 200],
    ["wrong", 401],
  ] as const) {
    test(`basic() with the password ${password} gets ${status}`, async () => {
      const request = client({ middleware: [basic("zoë", password)] }).request("basic-auth", "zoë", "pä:ss");
      assert.equal((await request.fetchResponse()).status, status);
    });
  }

  test("bearer() gets past a 401 that the same request meets without it", async () => {
    const request = client({ middleware: [bearer(async () => "123")] }).request("bearer");
    assert.deepEqual(await request.receive().asJson(200).fetchValue(), { authenticated: true, token: "123" });
    assert.equal((await request.without("auth").fetchResponse()).status, 401);
  });

  test("bearer() renews its token once on a lasting 401", async () => {
    let logins = 0;
    const request = client({ middleware: [bearer(async () => `token-${++logins}`)] }).request("status", 401);
    assert.deepEqual([(await request.fetchResponse()).status, logins], [401, 2]);
  });

  test("an API key in the query reaches the server, and is masked in the response's URL", async () => {
    const middleware = [apiKey({ in: "query", name: "appid", value: "a-secret-key" })];
    const [response] = await client({ middleware }).request("get").fetch();
    assert.deepEqual(((await response.json()) as { args: unknown }).args, { appid: "a-secret-key" });
    assert.equal(response.url, `${home}/get?appid=***`);
  });

  for (const [name, origin, trustedOrigins, expected] of [
    ["follow a redirect within their origin", home, [], ["Bearer a-token", "a-key"]],
    ["do not follow a redirect to another origin", away, [], [undefined, undefined]],
    ["follow a redirect to a trusted origin", away, [away], ["Bearer a-token", "a-key"]],
  ] as const) {
    test(`credentials ${name}`, async () => {
      const config = { headers: { "x-api-key": "a-key" }, middleware: [bearer("a-token")], trustedOrigins };
      const { url, headers } = await echoOf(
        client(config)
          .request("redirect-to")
          .query({ url: `${origin}/anything` }),
      );
      assert.deepEqual([url, headers.Authorization, headers["X-Api-Key"]], [`${origin}/anything`, ...expected]);
    });
  }

  test("cookies that a redirect sets reach the next hop, and stay until they are deleted", async () => {
    const session = client({ middleware: [cookies()] });
    const after = (action: string, query: Record<string, string>) =>
      session.request("cookies", action).query(query).receive().asJson(200).fetchValue();
    assert.deepEqual(await after("set", { a: "1", b: "two words" }), { cookies: { a: "1", b: "two words" } });
    assert.deepEqual(await after("delete", { a: "" }), { cookies: { b: "two words" } });
  });

  test("no cookie is kept without cookies()", async () => {
    const request = client().request("cookies", "set", "a", "1").receive().asJson(200);
    assert.deepEqual(await request.fetchValue(), { cookies: {} });
  });
}
