import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { test } from "node:test";
import type { Progress } from "restface";
import { echoOf, type Target } from "./target.js";

export function testRequests({ client }: Target): void {
  const anything = client().request("anything");

  for (const verb of ["get", "post", "put", "patch", "delete"] as const) {
    test(`${verb}() arrives as that verb, with no body`, async () => {
      const { method, data } = await echoOf(anything[verb]());
      assert.deepEqual([method, data], [verb.toUpperCase(), ""]);
    });
  }

  test("HEAD gets the length of a body that is not sent, even past maxBodyBytes", async () => {
    const [response] = await client({ maxBodyBytes: 10 }).request("bytes", 500).head().fetch();
    assert.deepEqual([response.header("content-length"), await response.text()], ["500", ""]);
  });

  test("OPTIONS gets the verbs that are allowed", async () => {
    const [response] = await client().request("put").options().fetch();
    assert.deepEqual(response.header("allow")?.split(", ").sort(), ["OPTIONS", "PUT"]);
  });

  test("the client's query and the request's are read as they were given", async () => {
    const request = client({ query: { locale: "de" } }).request("anything");
    const { args } = await echoOf(request.query({ q: "a b+c&d=é%", tag: [1, 2], since: new Date(0) }));
    assert.deepEqual(args, { locale: "de", q: "a b+c&d=é%", tag: ["1", "2"], since: "1970-01-01T00:00:00.000Z" });
  });

  test("headers arrive, with Accept from the declarations", async () => {
    const { headers } = await echoOf(anything.headers({ "x-list": ["a", "b"], "x-late": async () => 7 }));
    assert.deepEqual([headers["X-List"], headers["X-Late"], headers.Accept], ["a, b", "7", "application/json"]);
  });

  for (const verb of ["post", "put", "patch", "delete"] as const) {
    test(`JSON in a ${verb.toUpperCase()} comes back through Python with its big integer intact`, async () => {
      const value = { id: 2n ** 64n + 1n, name: "é😀", tags: [null, 0.5] };
      assert.deepEqual((await echoOf(anything[verb]().json(value))).json, value);
    });
  }

  test("text and bytes arrive unchanged", async () => {
    assert.equal((await echoOf(anything.post().text("é\r\n"))).data, "é\r\n");
    const { data } = await echoOf(anything.post().bytes(Uint8Array.of(0, 255, 128)));
    assert.equal(data, "data:application/octet-stream;base64,AP+A");
  });

  test("a form is read field by field", async () => {
    const { form } = await echoOf(anything.post().form({ name: "é &+=", tag: [1, 2], absent: undefined }));
    assert.deepEqual(form, { name: "é &+=", tag: ["1", "2"] });
  });

  test("multipart is read as fields and files", async () => {
    const { form, files } = await echoOf(
      anything.post().multipart({
        title: "é\r\n--line",
        tag: ["a", "b"],
        meta: { json: { draft: true } },
        notes: new File(["a,é"], 'é "1".csv', { type: "text/csv" }),
        image: { bytes: Uint8Array.of(0, 255, 128), type: "image/png" },
        log: { stream: () => Readable.from(["ab", "c"]), size: 3, filename: "a.log" },
      }),
    );
    assert.deepEqual(form, { title: "é\r\n--line", tag: ["a", "b"], meta: '{"draft":true}' });
    assert.deepEqual(files, { notes: "a,é", image: "data:image/png;base64,AP+A", log: "abc" });
  });

  test("a stream of a stated size is taken, though httpbin rejects chunked uploads", async () => {
    assert.equal((await echoOf(anything.put().stream(Readable.from(["ab", "c"]), "text/plain", 3))).data, "abc");
  });

  test("an upload that reports progress keeps its Content-Length", async () => {
    const reports: Progress[] = [];
    const request = anything.put().text("a".repeat(200_000)).receive<{ data: string }>().asJson(200);
    const { data } = await request.fetchValue({ onUploadProgress: (progress) => reports.push(progress) });
    assert.deepEqual([data.length, reports.at(-1)], [200_000, { loaded: 200_000, total: 200_000 }]);
  });
}
