import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { createReadStream, openAsBlob, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { scratch } from "../../tools/packed.js";
import { credentials } from "./store.js";
import { type Target, textOf } from "./target.js";

const awkwardKeys = [
  "a/b c.txt",
  " padded ",
  "a+b=c&d",
  "100% sure?#1",
  "%2F%41",
  "it's (really)*!~",
  'résumé/日本語/😀 <"x">',
  "a:b;c,d@e$[f]{g}|^`",
  "back\\slash",
  "...",
  ".hidden/..rc",
  "007",
];

export function testObjects({ store, client, newBucket, transportName }: Target): void {
  test("an object keeps its bytes and attributes, also in a copy", async () => {
    const { bucket, bucketName } = await newBucket();
    const bytes = randomBytes(1000);
    const attributes = { contentType: "image/png", cacheControl: "max-age=60", metadata: { taken: "in  spring" } };
    const etag = `"${createHash("md5").update(bytes).digest("hex")}"`;
    assert.deepEqual(await bucket.object("a").put(bytes, attributes).fetchValue(), { etag });
    assert.deepEqual(await bucket.object("b").copyFrom(bucketName, "a").fetchValue(), { etag });

    for (const object of [bucket.object("a"), bucket.object("b")]) {
      const { modified, ...info } = await object.head().fetchValue();
      assert.deepEqual(info, { ...attributes, etag, size: 1000, contentEncoding: undefined });
      assert.ok(Math.abs(modified.getTime() - Date.now()) < 600_000);
      assert.deepEqual(Buffer.from(await object.get().fetchValue()), bytes);
    }
  });

  for (const key of awkwardKeys) {
    test(`the key ${JSON.stringify(key)} is stored, read, listed and removed`, async () => {
      const { bucket } = await newBucket();
      const object = bucket.object(key);
      await object.put(key).fetchValue();
      assert.equal(textOf(await object.get().fetchValue()), key);
      assert.equal((await bucket.objects({ prefix: key }).toArray())[0]?.key, key);
      await object.delete().fetchValue();
      assert.equal((await object.head().fetchResource()).status, 404);
    });
  }

  test("empty pieces and line ends of a key, which s3rver's files cannot hold, are sent and signed", async () => {
    store.intercept = () => ({ status: 204 });
    const sent = { "a//b/": "/b/a//b/", "/a": "/b//a", "/": "/b//", "a\r\n\tb": "/b/a%0D%0A%09b" };
    for (const [key, url] of Object.entries(sent)) {
      await client().bucket("b").object(key).delete().fetchValue();
      assert.equal(store.seen.at(-1)?.url, url);
    }
  });

  test("a key that would name another object, or the bucket, throws", () => {
    for (const key of ["", ".", "..", "a/../b", "a/./b"]) {
      assert.throws(() => client().bucket("b").object(key).delete(), { code: "usage" });
    }
  });

  test("a copy's source is encoded", async () => {
    const { bucket, bucketName } = await newBucket();
    await bucket.object("é/a b%").put("a").fetchValue();
    await bucket.object("copy").copyFrom(bucketName, "é/a b%").fetchValue();
    // s3rver leaves reserved characters encoded here, so it finds no such object. S3 decodes them.
    await bucket.object("copy").copyFrom("b", "a+b?versionId=1").fetchResource();
    assert.equal(store.seen.at(-1)?.headers["x-amz-copy-source"], "/b/a%2Bb%3FversionId%3D1");
  });

  test("an object may be empty", async () => {
    const object = (await newBucket()).bucket.object("empty");
    for (const content of ["", new Uint8Array(), new Blob([])]) {
      await object.put(content).fetchValue();
      assert.deepEqual([(await object.head().fetchValue()).size, (await object.get().fetchValue()).length], [0, 0]);
    }
  });

  test("a range has both its ends, and one past the object is a 416", async () => {
    const object = (await newBucket()).bucket.object("digits");
    const { etag } = await object.put("0123456789").fetchValue();
    assert.equal(textOf(await object.getRange(2, 4, { ifMatch: etag }).fetchValue()), "234");
    assert.equal(store.seen.at(-1)?.headers["if-match"], etag);
    assert.equal(textOf(await object.getRange(7).fetchValue()), "789");
    const { response, value } = await object.getRange(20).fetchResource();
    assert.deepEqual(
      [response.status, typeof value === "object" && "code" in value && value.code],
      [416, "InvalidRange"],
    );
  });

  test("a file larger than maxBodyBytes streams up and down", async () => {
    const object = (await newBucket({ maxBodyBytes: 10_000 })).bucket.object("large");
    const [source, target] = [join(scratch(), "source"), join(scratch(), "target")];
    const bytes = randomBytes(3_000_000);
    writeFileSync(source, bytes);
    for (const content of [await openAsBlob(source), { open: () => createReadStream(source), size: bytes.length }]) {
      await object.put(content).fetchValue();
      assert.equal(store.seen.at(-1)?.headers["x-amz-content-sha256"], "UNSIGNED-PAYLOAD");
      assert.ok(bytes.equals(await buffer(await object.stream().fetchValue())));
    }
    assert.deepEqual(await object.save(target).fetchValue(), { path: target, size: bytes.length });
    assert.ok(bytes.equals(readFileSync(target)));
  });

  test("an object that is stored gzipped is never decompressed", async () => {
    const object = (await newBucket()).bucket.object("page.html");
    const compressed = gzipSync("<p>Hello</p>".repeat(100));
    await object.put(compressed, { contentEncoding: "gzip" }).fetchValue();
    const { size, contentEncoding } = await object.head().fetchValue();
    assert.deepEqual([size, contentEncoding], [compressed.length, "gzip"]);
    if (transportName === "fetchTransport") {
      await assert.rejects(object.get().fetchValue(), /nodeTransport/);
    } else {
      assert.deepEqual(Buffer.from(await object.get().fetchValue()), compressed);
      assert.deepEqual(Buffer.from(await object.getRange(5, 14).fetchValue()), compressed.subarray(5, 15));
    }
  });

  test("temporary credentials are asked for each time, and their token is signed", async () => {
    let count = 0;
    const { bucket } = await newBucket({ credentials: async () => ({ ...credentials, sessionToken: `t${++count}` }) });
    await bucket.head().fetchValue();
    await bucket.head().fetchValue();
    assert.deepEqual(
      store.seen.map(({ headers }) => headers["x-amz-security-token"]),
      ["t1", "t2"],
    );
  });

  test("metadata that is not ASCII throws", () => {
    const object = client().bucket("b").object("a");
    assert.throws(() => object.put("", { metadata: { city: "Zürich" } }), { code: "usage", message: /city/ });
  });
}
