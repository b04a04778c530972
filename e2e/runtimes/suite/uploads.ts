import type { Progress } from "restface";
import { equal, failure } from "./assertions.js";
import { allBut, browsers, outsideBrowsers, test, testOn } from "./runner.js";
import { redirectTo, stub } from "./stub.js";

const encode = (text: string) => new TextEncoder().encode(text);

async function* chunks(...texts: string[]): AsyncGenerator<Uint8Array> {
  for (const text of texts) yield encode(text);
}

test("a form is URL-encoded", async () => {
  const server = await stub();
  await server
    .request()
    .post()
    .form({ name: "é &+", tag: [1, 2] })
    .fetch();
  const { body, headers } = await server.last();
  equal(headers["content-type"], "application/x-www-form-urlencoded");
  equal([...new URLSearchParams(body)].join(";"), "name,é &+;tag,1;tag,2");
});

test("a view sends its own bytes, not its whole buffer", async () => {
  const server = await stub();
  await server.request().put().bytes(encode("abcdef").subarray(2, 4)).fetch();
  equal((await server.last()).body, "cd");
});

for (const [what, file] of [
  ["a File", new File(["a,é"], "é.csv", { type: "text/csv" })],
  ["bytes", { bytes: encode("a,é"), filename: "é.csv", type: "text/csv" }],
  ["a stream", { stream: () => chunks("a,", "é"), filename: "é.csv", type: "text/csv" }],
] as const) {
  test(`multipart with ${what} is read back by the platform's own parser`, async () => {
    const server = await stub();
    await server.request().post().multipart({ title: "Notes", file }).fetch();
    const { body, headers } = await server.last();
    const form = await new Response(body, { headers: { "content-type": `${headers["content-type"]}` } }).formData();
    const part = form.get("file") as File;
    equal([form.get("title"), part.name, await part.text()], ["Notes", "é.csv", "a,é"]);
  });
}

for (const [what, open] of [
  ["a web stream", () => new Blob(["ab", "cé"]).stream()],
  ["an async iterable", () => chunks("ab", "cé")],
  ["a Blob", () => new Blob(["ab", "cé"])],
  ["a function that opens a stream", () => () => chunks("ab", "cé")],
] as const) {
  test(`${what} is uploaded whole, with its type`, async () => {
    const server = await stub();
    await server.request().put().stream(open(), "text/csv").fetch();
    const { body, headers } = await server.last();
    equal([body, headers["content-type"]], ["abcé", "text/csv"]);
  });
}

test("a Blob is sent with Content-Length", async () => {
  const server = await stub();
  await server
    .request()
    .put()
    .stream(new Blob(["abc"]))
    .fetch();
  equal((await server.last()).headers["content-length"], "3");
});

for (const [runtimes, how, length] of [
  [allBut("deno"), "with Content-Length", "3"],
  [["deno"], "in chunks, without Content-Length", undefined],
] as const) {
  testOn(runtimes, `a stream of a stated size is sent ${how}`, async () => {
    const server = await stub();
    await server.request().put().stream(chunks("ab", "c"), "text/plain", 3).fetch();
    const { body, headers } = await server.last();
    equal([body, headers["content-length"]], ["abc", length]);
  });

  testOn(runtimes, `a body whose progress is watched is sent ${how}`, async () => {
    const server = await stub();
    await server
      .request()
      .put()
      .text("abc")
      .fetch({ onUploadProgress() {} });
    const { body, headers } = await server.last();
    equal([body, headers["content-length"]], ["abc", length]);
  });
}

testOn(outsideBrowsers, "a stream's first chunk reaches the server before the next is made", async () => {
  const server = await stub();
  async function* source() {
    yield encode("first ");
    await server.until(({ body }) => body === "first ");
    yield encode("second");
  }
  await server.request().put().stream(source()).fetch();
  equal((await server.last()).body, "first second");
});

testOn(browsers, "a stream is read to its end first, and sent with its length", async () => {
  const server = await stub();
  await server.request().put().stream(chunks("ab", "c")).fetch();
  equal((await server.last()).headers["content-length"], "3");
});

test("a source that fails is a usage error, and the server gets no whole body", async () => {
  const server = await stub({ status: 201 }, { status: 409 });
  async function* source() {
    yield encode("first");
    throw new Error("the disk is gone");
  }
  await failure(server.request().put().stream(source()).fetch(), "usage");
  equal((await server.request().put().text("whole").fetchResponse()).status, 201);
});

test("a stream that can be opened again is sent again after a 307", async () => {
  const server = await stub(redirectTo("?moved", 307), {});
  await server
    .request()
    .put()
    .stream(() => chunks("ab", "c"))
    .fetch();
  equal(
    (await server.seen()).map(({ body }) => body),
    ["abc", "abc"],
  );
});

for (const [runtimes, name, steps] of [
  [outsideBrowsers, "an upload reports progress in steps", [65_536, 131_072, 150_000]],
  [browsers, "an upload reports progress once, at its end", [150_000]],
] as const) {
  testOn(runtimes, name, async () => {
    const server = await stub();
    const reports: Progress[] = [];
    const request = server.request().put().text("a".repeat(150_000));
    await request.fetch({ onUploadProgress: (progress) => reports.push(progress) });
    equal(
      reports,
      steps.map((loaded) => ({ loaded, total: 150_000 })),
    );
    equal((await server.last()).body.length, 150_000);
  });
}
