import assert from "node:assert/strict";
import { test } from "node:test";
import type { Target } from "./target.js";

export function testBuckets({ store, client, newBucket }: Target): void {
  test("a bucket is made, listed and removed, but not while it has objects", async () => {
    const { bucket, bucketName } = await newBucket();
    const listed = async () => (await client().buckets().fetchValue()).find(({ name }) => name === bucketName);
    assert.ok((await listed())?.created instanceof Date);
    assert.equal((await bucket.head().fetchResource()).status, 200);

    await bucket.object("a").put("a").fetchValue();
    const { status, value } = await bucket.delete().fetchResource();
    assert.deepEqual([status, typeof value === "object" && value.code], ["4xx", "BucketNotEmpty"]);

    await bucket.object("a").delete().fetchValue();
    await bucket.delete().fetchValue();
    assert.deepEqual([await listed(), (await bucket.head().fetchResource()).status], [undefined, 404]);
  });

  test("a new bucket names its region, unless that is us-east-1", async () => {
    store.intercept = () => ({ status: 200 });
    await client().bucket("new").create().fetchValue();
    assert.match(`${store.seen.at(-1)?.body}`, /<LocationConstraint>eu-west-1</);
    await client({ region: "us-east-1" }).bucket("new").create().fetchValue();
    assert.equal(`${store.seen.at(-1)?.body}`, "");
  });

  test("an account without buckets has an empty list", async () => {
    store.intercept = () => ({ status: 200, body: "<ListAllMyBucketsResult><Buckets/></ListAllMyBucketsResult>" });
    assert.deepEqual(await client().buckets().fetchValue(), []);
  });

  async function bucketOf(...keys: string[]) {
    const made = await newBucket();
    for (const key of keys) await made.bucket.object(key).put(key).fetchValue();
    store.seen.length = 0;
    return made;
  }
  const keysOf = (objects: readonly { key: string }[]) => objects.map(({ key }) => key);

  test("a list has no object, one, or pages of them", async () => {
    const { bucket } = await bucketOf("001", "002", "003", "004", "true");
    assert.deepEqual(keysOf(await bucket.objects({ pageSize: 2 }).toArray()), ["001", "002", "003", "004", "true"]);
    assert.equal(store.seen.length, 3);
    assert.deepEqual(await bucket.objects({ prefix: "none" }).toArray(), []);
    const { etag, modified } = await bucket.object("true").head().fetchValue();
    assert.deepEqual(await bucket.objects({ startAfter: "004" }).toArray(), [{ key: "true", size: 4, etag, modified }]);
  });

  test("a delimiter rolls keys up into prefixes", async () => {
    const { bucket } = await bucketOf("a b+/1", "a b+/c/1", "a b+/c/2", "z");
    const pages = [];
    for await (const page of bucket.objects({ prefix: "a b+/", delimiter: "/" }).pages()) pages.push(page);
    assert.deepEqual(
      pages.map(({ objects, prefixes }) => [keysOf(objects), prefixes]),
      [[["a b+/1"], ["a b+/c/"]]],
    );
  });

  test("another client goes on from a saved step, under the caller's signal", async () => {
    const { bucket, bucketName } = await bucketOf("a", "b", "c", "d", "e");
    let saved = "";
    for await (const { next } of bucket.objects({ pageSize: 2 }).steps()) {
      saved = JSON.stringify(next);
      break;
    }
    const rest = client()
      .bucket(bucketName)
      .objects({ pageSize: 2 })
      .with({ from: JSON.parse(saved) });
    assert.deepEqual(keysOf(await rest.toArray()), ["c", "d", "e"]);
    await assert.rejects(rest.with({ signal: AbortSignal.abort() }).toArray(), { code: "aborted" });
  });

  test("keys that the store has encoded are decoded", async () => {
    const fields = '<Size>0</Size><ETag>"e"</ETag><LastModified>2025-01-01T00:00:00.000Z</LastModified>';
    const contents = `<Contents><Key>a+b%2B%01%C3%A9</Key>${fields}</Contents>`;
    store.intercept = () => ({
      status: 200,
      body: `<ListBucketResult><EncodingType>url</EncodingType>${contents}</ListBucketResult>`,
    });
    assert.deepEqual(keysOf(await client().bucket("any").objects().toArray()), ["a b+\x01é"]);
  });
}
