import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { answering } from "../support/offline.js";
import { failure, seeded, serve } from "../support/server.js";

const Todo = z.object({ title: z.string() });
async function todoRequest(reply) {
  const { client } = await serve(() => reply);
  return client().request().receive(Todo).asJson(200).receiveNoContent("4xx");
}

test.each([
  [{ json: { title: "a" } }, { status: 200, ok: true, value: { title: "a" } }],
  [
    { status: 410, body: "gone" },
    { status: "4xx", ok: false, value: undefined },
  ],
  [
    { status: 201, body: "made" },
    { status: "unexpected", ok: false, value: "made" },
  ],
])("%j is the outcome %j, however it is fetched", async (reply, expected) => {
  const request = await todoRequest(reply);
  const [response, outcome] = await request.fetch();
  expect(outcome.response).toBe(response);
  expect(response.status).toBe(reply.status ?? 200);
  const lazy = await (await request.fetchResponse()).deserializeResource();
  for (const each of [outcome, lazy, await request.fetchResource(), await request.tryFetch()])
    expect(each).toMatchObject(expected);
});

test("match calls one handler, or otherwise", async () => {
  const [response, outcome] = await (await todoRequest({ json: { title: "a" } })).fetch();
  expect(outcome.match({ 200: (...given) => given, "4xx": () => 0, unexpected: () => 0 })).toEqual([
    { title: "a" },
    response,
  ]);
  expect(outcome.match({ "4xx": () => 0 }, (other) => other)).toBe(outcome);
  await failure(() => outcome.match({}), "usage");
});

test("a response can be read again after decoding", async () => {
  const [response] = await (await todoRequest({ json: { title: "a", more: 1 } })).fetch();
  expect(await response.json()).toEqual({ title: "a", more: 1 });
  expect(Buffer.from(await response.bytes()).toString()).toBe(await response.text());
  expect(response.headers).toBeInstanceOf(Headers);
  expect(response.headers.get("Content-Type")).toBe("application/json");
});

test("fetchValue rejects an outcome that is not ok, and carries it", async () => {
  const error = await failure((await todoRequest({ status: 404 })).fetchValue(), "status");
  expect([error.outcome.status, error.response.status]).toEqual(["4xx", 404]);
});

test("tryFetch makes a failure one more case, and fetchResponse does not decode", async () => {
  const request = await todoRequest({ json: { title: 1 } });
  const outcome = await request.tryFetch();
  expect(outcome).toMatchObject({
    status: "failed",
    ok: false,
    value: { code: "validation", issues: [{ path: ["title"] }] },
  });
  expect(outcome.match({ failed: (_, response) => response.status })).toBe(200);
  await failure((await request.fetchResponse()).deserializeResource(), "validation");
});

test("any Standard Schema works, and a decoder's own error is a decode error", async () => {
  const schema = { "~standard": { validate: async () => ({ issues: [{ message: "no", path: [{ key: "a" }] }] }) } };
  const request = answering({ body: "1" }).request();
  expect((await failure(request.receive(schema).asJson(200).fetch(), "validation")).issues).toEqual([
    { path: ["a"], message: "no" },
  ]);
  const decode = vi.fn(() => JSON.parse("{"));
  await failure(request.receiveWith({ decode }, 200).fetch(), "decode");
});

test("default takes the place of unexpected, and is never ok", async () => {
  const outcome = await answering({ body: "a" }).request().receiveText("default").fetchResource();
  expect(outcome).toMatchObject({ status: "default", ok: false, value: "a" });
});

test.each([
  [[200, 200]],
  [["4xx", "400-499"]],
  [["400-410", "405-420"]],
  [["4xx", "450-550"]],
  [["200-300"]],
  [["199-200"]],
  [["100-599"]],
  [["404-400"]],
  [["200"]],
  [["6xx"]],
  [[99]],
  [[200.5]],
  [[]],
  [["default", "default"]],
])("the statuses %j throw", (statuses) => failure(() => answering({}).request().receiveText(statuses), "usage"));

test("the narrowest declaration wins, in whatever order they were made", async () => {
  const spans = {
    200: [200, 200],
    "200-204": [200, 204],
    "2xx": [200, 299],
    404: [404, 404],
    "403-405": [403, 405],
    "4xx": [400, 499],
    "300-599": [300, 599],
    default: [0, 999],
  };
  const statuses = fc.constantFrom(200, 204, 205, 300, 402, 403, 404, 405, 499, 500, 999);
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(Object.entries(spans)), statuses, async (declared, status) => {
      const request = declared.reduce(
        (built, [key]) => built.receiveText(Number(key) || key),
        answering({ status }).request(),
      );
      const covering = declared.filter(([, [low, high]]) => low <= status && status <= high);
      const [[expected] = ["unexpected"]] = covering.sort(([, a], [, b]) => a[1] - a[0] - (b[1] - b[0]));
      const outcome = await request.fetchResource();
      expect([`${outcome.status}`, outcome.ok]).toEqual([expected, expected.startsWith("2")]);
    }),
    seeded,
  );
});
