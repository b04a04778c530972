import { apiKey, oauth2, retry } from "restface";
import { describe, expect, test, vi } from "vitest";
import { failure, serve, serveInTurn } from "../../support/server.js";

const granted = { json: { access_token: "a+b" } };

async function setUp(replies, list = (auth) => [auth], options = {}) {
  const issuer = await serveInTurn(...replies);
  const { client, seen } = await serve();
  const auth = oauth2({ tokenUrl: issuer.url, clientId: "id", clientSecret: "s3cret", ...options });
  return { request: client({ middleware: list(auth) }).request(), seen, asked: issuer.seen };
}

test.each([
  { json: { access_token: "a+b", token_type: "jwt-bearer" } },
  { json: { access_token: "a+b", token_type: "BearerToken", expires_in: null, refresh_token: false } },
  { json: { access_token: "a+b", token_type: "" } },
  { headers: { "content-type": "application/x-www-form-urlencoded" }, body: "access_token=a%2Bb&token_type=bearer" },
  { headers: { "content-type": "text/html" }, body: "scope=100%&access_token=a%2Bb\r\n" },
  { headers: { "content-type": "text/plain" }, body: '\ufeff{"access_token":"a+b"}' },
])("the reply %j grants a bearer token", async (reply) => {
  const { request, seen } = await setUp([reply]);
  await request.fetch();
  expect(seen[0].headers.authorization).toBe("Bearer a+b");
});

test.each([
  [{ body: "error=invalid_client&error_description=no+such+app" }, "200 with invalid_client: no such app"],
  [{ status: 400, json: { error: { message: "no such app" } } }, "400 with no such app"],
  [{ json: { access_token: "abc", token_type: "DPoP" } }, "no usable token_type"],
  [{ json: { token: "abc" } }, "no usable access_token"],
])("the reply %j is an auth error", async (reply, expected) => {
  const { request } = await setUp([reply]);
  expect((await failure(request.fetch(), "auth")).message).toContain(expected);
});

test("headers go to the token endpoint alone, and win over the usual ones", async () => {
  const headers = { "X-Gateway-Key": "k3y-of-gateway", Accept: "text/plain" };
  const echo = { status: 403, json: { error: "bad k3y-of-gateway" } };
  const { request, seen, asked } = await setUp([echo, granted], undefined, { headers });
  expect((await failure(request.fetch(), "auth")).message).toContain("bad ***");
  await request.fetch();
  expect(asked[1].headers).toMatchObject({ "x-gateway-key": "k3y-of-gateway", accept: "text/plain" });
  expect(seen[0].headers).not.toHaveProperty("x-gateway-key");
  await failure(setUp([], undefined, { headers: { a: "b\nc" } }), "usage");
});

describe.each([
  ["before", (policy) => (auth) => [retry({ delay: 0, ...policy }), auth]],
  [
    "after",
    (policy) => (auth) => [auth, apiKey({ in: "header", name: "k", value: "v" }), retry({ delay: 0, ...policy })],
  ],
])("with retry listed %s it", (_, list) => {
  test("a 503 and a reset are retried once for all waiting calls, POSTs too", async () => {
    const { request, seen, asked } = await setUp([{ status: 503 }, (_, res) => res.destroy(), granted], list());
    await Promise.all(Array.from({ length: 10 }, () => request.post().fetch()));
    expect([asked.length, seen.length, asked[2].headers.k]).toEqual([3, 10, undefined]);
  });

  test.each([
    [503, {}, 3],
    [503, { retries: 1 }, 2],
    [503, { statuses: [429] }, 1],
    [400, {}, 1],
  ])("a lasting %i under %j is an auth error after %i attempts", async (status, policy, attempts) => {
    const { request, asked } = await setUp([{ status }], list(policy));
    expect([(await failure(request.fetch(), "auth")).response.status, asked.length]).toEqual([status, attempts]);
  });

  test("the endpoint's Retry-After is obeyed", async () => {
    const onRetry = vi.fn();
    const { request } = await setUp([{ status: 429, headers: { "retry-after": "0.05" } }, granted], list({ onRetry }));
    await request.fetch();
    expect(onRetry.mock.calls).toMatchObject([[{ attempt: 1, delay: 50 }]]);
  });

  test("a request without retry asks once", async () => {
    const { request, asked } = await setUp([{ status: 503 }], list());
    await failure(request.without("retry").fetch(), "auth");
    expect(asked).toHaveLength(1);
  });
});
