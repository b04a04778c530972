import { compress, events, namedEvents, RestClient } from "restface";
import { fakeApi } from "restface/testing";
import { expect, test } from "vitest";
import { z } from "zod";
import { collect, failure } from "../support/server.js";

const Todo = z.object({ id: z.number() });
const Meta = z.object({ etag: z.string(), "x-left": z.coerce.number() });
const headers = { etag: "a", "x-left": 7 };

function fetchReply(declare, value) {
  const api = fakeApi();
  const request = declare(new RestClient({ baseUrl: "http://api.test", transport: api.transport }).request());
  api.on(request).reply(200, value);
  return request.fetchValue();
}

test.each([
  ["withHeaders", (request) => request.receive(Todo).withHeaders(Meta).asJson(200), { body: { id: 1 }, headers }],
  ["receiveHeaders", (request) => request.head().receiveHeaders(Meta, 200), headers],
  ["orText with its value", (request) => request.receive(Todo).orText().asJson(200), { id: 1 }],
  ["orText with text", (request) => request.receive(Todo).orText().asJson(200), "<h1>"],
  ["both", (request) => request.receive(Todo).orText().withHeaders(Meta).asJson(200), { body: "", headers }],
])("a typed reply for %s comes back as it was given", async (_, declare, value) => {
  expect(await fetchReply(declare, value)).toEqual(value);
});

test("headers that their schema refuses are the test's mistake", async () => {
  await failure(
    fetchReply((request) => request.receiveHeaders(Meta, 200), { "x-left": 1 }),
    "usage",
  );
});

test.each([
  ["text", () => events(), { event: "message", id: "1", data: " a\nb" }],
  ["JSON", () => events(z.string(), { endsWith: "[DONE]" }), { event: "message", id: undefined, data: "a" }],
  ["named", () => namedEvents({ todo: Todo }), { event: "todo", id: undefined, data: { id: 1 } }],
])("%s events are written as their decoder reads them", async (_, decoder, event) => {
  const declare = (request) => request.receiveWith(decoder(), 200);
  async function* stream() {
    yield event;
  }
  expect(await collect(await fetchReply(declare, [event, event]))).toEqual([event, event]);
  expect(await collect(await fetchReply(declare, stream()))).toEqual([event]);
});

test.each(["gzip", "deflate", "br"])(
  "a body that is sent as %s matches its request, and can be read",
  async (coding) => {
    const api = fakeApi();
    const middleware = [compress({ coding, minBytes: 0 })];
    const request = new RestClient({ baseUrl: "http://api.test", transport: api.transport, middleware }).request();
    api.on(request.postJson({ id: 1 })).reply({ status: 201 });
    expect((await request.postJson({ id: 1 }).fetchResponse()).status).toBe(201);
    await failure(request.postJson({ id: 2 }).fetch(), "usage");
    const [{ json, text, bytes }] = api.calls;
    expect([json, Buffer.from(bytes).toString() === text]).toEqual([{ id: 1 }, false]);
  },
);
