import { inspect } from "node:util";
import { fetch as crossFetch } from "cross-fetch";
import { fetchTransport, isRestError, RestClient, RestError } from "restface";
import { expect, test } from "vitest";
import { failure, serve } from "../support/server.js";

const secret = "s3cr3t/v4lue+x";
const shown = (value) => `${inspect(value, { depth: 9 })} ${JSON.stringify(value)} ${value} ${value.stack}`;
const inQuery = {
  name: "query",
  handle(request, next) {
    request.call.markSecret(secret);
    return next({ ...request, url: `${request.url}?k=${encodeURIComponent(secret)}` });
  },
};

test("printing a client, a request or a response shows no credential", async () => {
  const { client } = await serve(() => ({ headers: { "set-cookie": `id=${secret}` }, body: secret }));
  const configured = client({ headers: { "x-custom": secret }, query: { api_key: secret } });
  const request = configured.request("a").header("authorization", secret);
  const [response] = await request.fetch();
  for (const value of [configured, request, response, response.request, { ...response.request }]) {
    expect(shown(value)).not.toContain("s3cr3t");
  }
  expect(response.url).toMatch(/\/a\?api_key=\*\*\*$/);
  expect(await response.text()).toBe(secret);
});

test.each([
  ["status", 401],
  ["decode", 200],
])("a %s error hides a credential that the server repeats", async (code, status) => {
  const { client } = await serve((request) => ({ status, body: `bad ${request.headers.authorization.slice(7)}` }));
  const request = client({ headers: { authorization: `Bearer ${secret}` } })
    .request()
    .receive()
    .asJson(200);
  const error = await failure(request.fetchValue(), code);
  expect(error.message).toContain("It begins: bad ***");
  expect(shown(error)).not.toContain("s3cr3t");
});

test("a long body does not leak the start of a credential through the parser's own excerpt", async () => {
  const { client } = await serve(() => ({ body: `${secret}${" and more".repeat(20)}` }));
  const request = client({ headers: { "x-api-key": secret } })
    .request()
    .receive()
    .asJson(200);
  expect(shown(await failure(request.fetchValue(), "decode"))).not.toContain("s3cr3t");
});

test("a secret in the URL is masked in a library's own error", async () => {
  const { client } = await serve((_, res) => res.destroy());
  const transport = fetchTransport({ fetch: crossFetch });
  const error = await failure(
    client({ transport, middleware: [inQuery] })
      .request()
      .fetch(),
    "network",
  );
  expect(error.cause.message).toContain("?k=***");
  expect(shown(error)).not.toContain("s3cr3t");
});

test.each([
  () => new RestClient({ baseUrl: `http://user:${encodeURIComponent(secret)}@api.test` }),
  () => new RestClient({ baseUrl: "http://api.test", headers: { authorization: `${secret}\n` } }),
  () => new RestClient({ baseUrl: "http://api.test", headers: { [`authorization: ${secret}`]: "" } }),
])("an invalid setting is not repeated (%#)", async (make) => {
  expect(shown(await failure(make, "usage"))).not.toContain("s3cr3t");
});

test("an error is told from look-alikes, and serialises with its code and message", () => {
  const error = new RestError("auth", "no token");
  expect([isRestError(error), error instanceof RestError, error instanceof Error]).toEqual([true, true, true]);
  expect(isRestError(Object.assign(new Error(), { name: "RestError", code: "auth" }))).toBe(false);
  expect(JSON.parse(JSON.stringify(error))).toEqual({ name: "RestError", code: "auth", message: "no token" });
});
