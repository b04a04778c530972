import { retry } from "restface";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { failure, serveInTurn } from "../../support/server.js";

const header = "X-Idempotency-Key";
const reset = (_, res) => res.destroy();

async function post(policy, ...replies) {
  const server = await serveInTurn(...replies.map((reply) => (typeof reply === "number" ? { status: reply } : reply)));
  const middleware = [retry([policy].flat().map((each) => ({ delay: 0, ...each })))];
  const keys = (name = "x-idempotency-key") => server.seen.map(({ headers }) => headers[name]);
  return { request: server.client({ middleware }).request("order-12345").postJson({ id: 7 }), keys };
}

test("the key goes in the API's own header, the same for all attempts", async () => {
  const { request, keys } = await post({ idempotencyKey: { header } }, reset, 503, 200);
  await request.fetch();
  expect([keys(), keys()[0].length]).toEqual([Array(3).fill(keys()[0]), 36]);
  expect(keys("idempotency-key")).toEqual(Array(3).fill(undefined));
});

test("key() sees the request, may be async, and is asked once for a call and its redirects", async () => {
  const key = vi.fn(async ({ body }) => `order-${JSON.parse(Buffer.from(body)).id}`);
  const { request, keys } = await post(
    { idempotencyKey: { header, key } },
    503,
    { status: 307, headers: { location: "/b" } },
    200,
  );
  await request.fetch();
  expect([keys(), key.mock.calls.length]).toEqual([Array(3).fill("order-7"), 1]);
});

test.each([header, "Idempotency-Key"])("the caller's own key in %s is the one that the API gets", async (name) => {
  const { request, keys } = await post({ idempotencyKey: { header } }, 503, reset);
  const error = await failure(request.header(name, "mine").fetch(), "network");
  expect([keys(), error.idempotencyKey]).toEqual([Array(3).fill("mine"), "mine"]);
});

test.each([
  ["network", reset],
  ["timeout", () => {}],
  ["status", 503],
  ["decode", { body: "{" }],
  ["validation", { json: "text" }],
])("a %s error has the key, which is no secret", async (code, reply) => {
  const { request } = await post({ retries: 0, idempotencyKey: { key: () => "order-12345" } }, reply);
  const limited = code === "timeout" ? request.timeout(20) : request;
  const error = await failure(limited.receive(z.number()).asJson(200).fetchValue(), code);
  expect([error.idempotencyKey, error.url.endsWith("/order-12345")]).toEqual(["order-12345", true]);
});

test("an aborted call's error has the key that was sent", async () => {
  const controller = new AbortController();
  const { request, keys } = await post({ idempotencyKey: { header } }, () => controller.abort());
  expect([(await failure(request.fetch(controller), "aborted")).idempotencyKey]).toEqual(keys());
});

test.each([
  ["to a repeated attempt is retried", { idempotencyKey: true }, [reset, 409, 200], 3, 200],
  ["is retried from the same budget", { idempotencyKey: { header } }, [reset, 409], 3, 409],
  ["to the first attempt is the outcome", { idempotencyKey: true }, [409], 1, 409],
  ["without a key is the outcome", { methods: ["POST"] }, [reset, 409], 2, 409],
  [
    "is the outcome if when() says so",
    { idempotencyKey: true, when: ({ response }) => (response ? false : undefined) },
    [reset, 409],
    2,
    409,
  ],
  [
    "goes to the policy that repeated the request",
    [{ statuses: [429], errors: [], retries: 0, idempotencyKey: true }, { retries: 3 }],
    [reset, 409, 409, 200],
    4,
    200,
  ],
])("a 409 %s", async (_, policy, replies, attempts, status) => {
  const { request, keys } = await post(policy, ...replies);
  expect([(await request.fetchResponse()).status, keys().length]).toEqual([status, attempts]);
});

test("retries() changes the count and keeps the key", async () => {
  const { request, keys } = await post({ idempotencyKey: { header } }, 503);
  await request.retries(5).fetch();
  expect([keys().length, new Set(keys()).size, keys()[0].length]).toEqual([6, 1, 36]);
});

test.each([{ header: "a b" }, { name: "x" }, { key: "fixed" }, "X-Key"])("the setting %j throws at once", (setting) =>
  failure(() => retry({ idempotencyKey: setting }), "usage"),
);

test("an empty key is a usage error, as every write would share it", async () => {
  const { request, keys } = await post({ idempotencyKey: { key: () => "" } }, 200);
  await failure(request.fetch(), "usage");
  expect(keys()).toEqual([]);
});
