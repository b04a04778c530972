import { describe, expect, test } from "vitest";
import { z } from "zod";
import { failure, serve } from "../support/server.js";

test("a request is a value: building changes nothing, and it can be sent again", async () => {
  const { client, seen } = await serve();
  const value = { n: 1 };
  const request = client().request("a").postJson(value);
  request.put().header("x-a", 1).query({ b: 1 });
  value.n = 2;
  await request.fetch();
  await request.fetch();
  expect(seen.map(({ method, url, text }) => [method, url, text])).toEqual(Array(2).fill(["POST", "/a", '{"n":1}']));
});

describe("headers", () => {
  test("take numbers, lists and functions, in any case", async () => {
    const { client, seen } = await serve();
    let count = 0;
    const request = client({ headers: { "X-Gone": "1" } })
      .request()
      .headers({ "X-List": ["a", 2], Cookie: ["a=1", "b=2"], "x-gone": null })
      .header("X-Count", async () => ++count);
    await request.fetch();
    await request.fetch();
    expect(seen[1].headers).toMatchObject({ "x-list": "a, 2", cookie: "a=1; b=2", "x-count": "2" });
    expect(seen[1].headers).not.toHaveProperty("x-gone");
  });

  test.each([
    ["x-a", "1\r\nx-b: 2"],
    ["x-a", () => "1\n"],
    ["x-a", "日本"],
    ["x-a", {}],
    ["x a", "1"],
    ["Host", "a"],
    ["Content-Length", 1],
    ["Transfer-Encoding", "chunked"],
  ])("%s: %j is a usage error", async (name, value) => {
    const { client, seen } = await serve();
    await failure(() => client().request().header(name, value).fetch(), "usage");
    expect(seen).toEqual([]);
  });

  const vendor = "application/vnd.api+json";
  test.each([
    ["no body", (request) => request.post().header("content-type", vendor), undefined],
    ["JSON", (request) => request.postJson(1), vendor],
    ["a form", (request) => request.post().form({ a: 1 }), "application/x-www-form-urlencoded"],
    ["a type set on the request", (request) => request.postJson(1).header("Content-Type", "a/b"), "a/b"],
    ["text", (request) => request.post().text("é"), "text/plain; charset=utf-8"],
    ["typed bytes", (request) => request.post().bytes(new ArrayBuffer(1), "image/png"), "image/png"],
  ])("Content-Type fits %s, whatever the client's is", async (_, build, expected) => {
    const { client, seen } = await serve();
    await build(client({ headers: { "content-type": vendor } }).request()).fetch();
    expect(seen[0].headers["content-type"]).toBe(expected);
  });

  test("declarations set Accept, success first, unless the request does", async () => {
    const { client, seen } = await serve(() => ({ json: 1 }));
    const request = client().request().receiveText(404).receive().asJson(200, 201).receiveNoContent();
    await request.fetch();
    await request.header("Accept", "a/b").fetch();
    expect(seen.map(({ headers }) => headers.accept)).toEqual(["application/json, */*", "a/b"]);
  });
});

describe("bodies", () => {
  test("a schema's output is sent, also when the schema is async", async () => {
    const { client, seen } = await serve();
    const Draft = z.object({ done: z.boolean().default(false) });
    await client().request().putJson({ stray: 1 }, Draft).fetch();
    await client()
      .request()
      .patchJson(
        {},
        Draft.refine(async () => true),
      )
      .fetch();
    expect(seen.map(({ method, text }) => `${method} ${text}`)).toEqual(['PUT {"done":false}', 'PATCH {"done":false}']);
  });

  test("an invalid value is never sent", async () => {
    const { client, seen, url } = await serve();
    const error = await failure(
      client()
        .request()
        .postJson({ a: [1] }, z.object({ a: z.array(z.string()) }))
        .fetch(),
      "validation",
    );
    expect(error.issues).toEqual([{ path: ["a", 0], message: expect.any(String) }]);
    expect(error.message).toContain(`POST ${url}/ was not sent: a.0:`);
    expect(seen).toEqual([]);
  });

  const circular = {};
  circular.self = circular;
  test.each([
    ["a GET with a body", (request) => request.json(1)],
    ["undefined as JSON", (request) => request.postJson(undefined)],
    ["a circular value", (request) => request.postJson(circular)],
    ["a promise", (request) => request.postJson(Promise.resolve(1))],
    ["an object as text", (request) => request.post().text({})],
    ["a string as a stream", (request) => request.post().stream("a")],
    ["a method with a space", (request) => request.method("GET /")],
    ["a string as the URL", (request) => request.url(() => "http://other.test")],
  ])("%s is a usage error", async (_, build) => {
    const { client } = await serve();
    await failure(() => build(client().request()).fetch(), "usage");
  });

  test("only the viewed part of a buffer is sent", async () => {
    const { client, seen } = await serve();
    await client()
      .request()
      .post()
      .bytes(new DataView(new Uint8Array([1, 2, 3]).buffer, 1, 1))
      .fetch();
    expect([...seen[0].body]).toEqual([2]);
  });

  test("a form repeats keys, by the query's rules", async () => {
    const { client, seen } = await serve();
    await client()
      .request()
      .post()
      .form({ a: ["1 +", "é&"], b: undefined, c: null, d: new Date(0) })
      .fetch();
    expect(seen[0].text).toBe("a=1+%2B&a=%C3%A9%26&d=1970-01-01T00%3A00%3A00.000Z");
  });
});
