import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { errorXml } from "./store.js";
import { type Target, textOf } from "./target.js";

export function testUploads({ store, newBucket }: Target): void {
  const partsSeen = () => store.seen.filter(({ url }) => url.includes("partNumber"));

  test("parts are sent by hand in any order, and joined by number", async () => {
    const object = (await newBucket()).bucket.object("a b/é+.txt");
    const { uploadId } = await object.startUpload({ contentType: "text/csv", metadata: { a: "1" } }).fetchValue();
    const upload = object.upload(uploadId);
    const second = { number: 2, ...(await upload.putPart(2, "world").fetchValue()) };
    const first = { number: 1, ...(await upload.putPart(1, "hello ").fetchValue()) };
    const { etag } = await upload.complete([second, first]).fetchValue();

    assert.match(`${store.seen.at(-1)?.body}`, /<PartNumber>1<.*<PartNumber>2</s);
    assert.equal(textOf(await object.get().fetchValue()), "hello world");
    const info = await object.head().fetchValue();
    assert.deepEqual([info.etag, info.contentType, info.metadata], [etag, "text/csv", { a: "1" }]);
  });

  test("a Blob goes up in parts of 8 MiB, with its type", async () => {
    const object = (await newBucket()).bucket.object("large");
    const bytes = randomBytes(17 * 2 ** 20);
    await object.putInParts(new Blob([bytes], { type: "video/mp4" }));
    const sizes = partsSeen().map(({ body }) => body.length / 2 ** 20);
    assert.deepEqual(sizes.sort(), [1, 8, 8]);
    assert.ok(bytes.equals(await object.get().fetchValue()));
    assert.equal((await object.head().fetchValue()).contentType, "video/mp4");
  });

  test("an empty Blob is one part", async () => {
    const object = (await newBucket()).bucket.object("empty");
    await object.putInParts(new Blob([]));
    assert.deepEqual([partsSeen().length, (await object.head().fetchValue()).size], [1, 0]);
  });

  test("a part that is told to slow down is sent again", async () => {
    const object = (await newBucket()).bucket.object("a");
    store.intercept = (request) =>
      partsSeen()[1] === request ? { status: 503, body: errorXml("SlowDown") } : undefined;
    await object.putInParts(new Blob(["0123456789"]), { partSize: 4 });
    assert.deepEqual([partsSeen().length, textOf(await object.get().fetchValue())], [4, "0123456789"]);
  });

  for (const code of ["status", "aborted"]) {
    test(`an upload that ends as ${code} sends no more parts, and is removed`, async () => {
      const object = (await newBucket()).bucket.object("a");
      const controller = new AbortController();
      store.intercept = ({ method, url }) => {
        if (method === "DELETE") return { status: 204 }; // s3rver cannot abort an upload.
        if (!url.endsWith("partNumber=2")) return undefined;
        if (code === "aborted") controller.abort();
        return { status: 403, body: errorXml("AccessDenied") };
      };
      const options = { partSize: 1, concurrency: 2, signal: controller.signal };
      await assert.rejects(object.putInParts(new Blob(["a".repeat(500)]), options), { code });
      assert.ok(partsSeen().length < 100);
      assert.match(`${store.seen.find(({ method }) => method === "DELETE")?.url}`, /\/a\?uploadId=\w+$/);
      assert.equal((await object.head().fetchResource()).status, 404);
    });
  }

  test("settings that cannot work send no part", async () => {
    const upload = (await newBucket()).bucket.object("a").upload("id");
    for (const options of [{ partSize: 0 }, { partSize: 1 }, { partSize: 2.5 }, { concurrency: 0 }]) {
      await assert.rejects(upload.sendParts(new Blob(["a".repeat(10_001)]), options), { code: "usage" });
    }
    assert.deepEqual(store.seen, []);
  });
}
