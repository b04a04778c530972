import { apiKey, basic, bearer, oauth2, retry, throttle } from "restface";
import { expect, test, vi } from "vitest";
import { serve, serveInTurn } from "../../support/server.js";

const authorizations = (seen) => seen.map(({ headers }) => headers.authorization);

test("each scheme keeps one token for all the requests that use it, under the client's retry and throttle", async () => {
  const issuer = await serve(({ text, index }) => {
    return index === 0 ? { status: 503 } : { json: { access_token: new URLSearchParams(text).get("scope") } };
  });
  const [read, write] = ["read", "write"].map((scope) =>
    oauth2({ tokenUrl: issuer.url, clientId: "id", clientSecret: "s3cret", scope }),
  );
  const api = await serveInTurn({ status: 503 }, {});
  const client = api.client({ middleware: [retry({ delay: 0 }), throttle({ concurrency: 1 })] });
  for (const scheme of [read, write, read, write]) await client.request().use(scheme).fetch();
  await client.request().fetch();
  const expected = ["read", "read", "write", "read", "write"].map((scope) => `Bearer ${scope}`);
  expect([authorizations(api.seen), issuer.seen.length]).toEqual([[...expected, undefined], 3]);
});

test("a request's scheme takes the place of the client's, so a token function can log in with a password", async () => {
  const api = await serve(() => ({ body: "abc" }));
  const login = vi.fn(() => client.request("login").use(basic("a", "b")).receiveText(200).fetchValue());
  const client = api.client({ middleware: [bearer(login), throttle({ concurrency: 1 })] });
  await Promise.all([client.request().fetch(), client.request().fetch()]);
  expect(authorizations(api.seen)).toEqual(["Basic YTpi", "Bearer abc", "Bearer abc"]);
});

test("several schemes of one request go together, and none follows a redirect to another origin", async () => {
  const foreign = await serve();
  const api = await serveInTurn({ status: 302, headers: { location: foreign.url } });
  const inHeader = apiKey({ in: "header", name: "key", value: "s3cret-1" });
  const inQuery = { ...apiKey({ in: "query", name: "key", value: "s3cret-2" }), name: "key in the query" };
  await api.client().request().use(inHeader, inQuery, bearer("s3cret-3")).fetch();
  expect(api.seen).toMatchObject([
    { url: "/?key=s3cret-2", headers: { key: "s3cret-1", authorization: "Bearer s3cret-3" } },
  ]);
  expect([foreign.seen.length, JSON.stringify(foreign.seen).includes("s3cret")]).toEqual([1, false]);
});
