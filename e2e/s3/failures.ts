import assert from "node:assert/strict";
import { test } from "node:test";
import { credentials, errorXml } from "./store.js";
import type { Target } from "./target.js";

export function testFailures({ store, client, newBucket }: Target): void {
  const problem = (code: string) => ({ code, message: undefined, requestId: "R1" });

  test("a missing key is a 404 with its problem, or with no text for HEAD", async () => {
    const object = (await newBucket()).bucket.object("missing");
    const line = (await object.get().fetchResource()).match(
      { 404: (value) => (typeof value === "string" ? value : `${value.code}: ${value.message}`) },
      () => "another outcome",
    );
    assert.equal(line, "NoSuchKey: The specified key does not exist.");
    const { status, value } = await object.head().fetchResource();
    assert.deepEqual([status, value], [404, ""]);
  });

  test("a wrong secret gives a signature that aws4 does not", async () => {
    const wrongKey = client({ credentials: { ...credentials, secretAccessKey: "another" } });
    const { status, value } = await wrongKey.buckets().fetchResource();
    assert.deepEqual([status, value], ["4xx", problem("SignatureDoesNotMatch")]);
  });

  test("a bucket in another region is a 301", async () => {
    store.intercept = () => ({ status: 301, body: errorXml("PermanentRedirect") });
    const { status, value } = await client().bucket("b").object("a").get().fetchResource();
    assert.deepEqual([status, value], [301, problem("PermanentRedirect")]);
  });

  test("a gateway's page is the value of its 502, after two retries", async () => {
    const { bucket } = await newBucket();
    const page = "<html><body><h1>Bad gateway</h1><hr></body></html>";
    store.intercept = () => ({ status: 502, headers: { "content-type": "text/html", "retry-after": "0" }, body: page });
    const { status, value } = await bucket.object("a").stream().fetchResource();
    assert.deepEqual([status, value, store.seen.length], ["5xx", page, 3]);
  });

  test("an error in the body of a 200 is retried, and is never a success", async () => {
    const { bucket, bucketName } = await newBucket();
    const object = bucket.object("a");
    store.intercept = () => ({ status: 200, headers: { "retry-after": "0" }, body: errorXml("InternalError") });
    for (const request of [
      object.copyFrom(bucketName, "b"),
      object.upload("id").complete([{ number: 1, etag: "e" }]),
    ]) {
      const { status, value, response } = await request.fetchResource();
      assert.deepEqual([status, value, response.originalStatus], ["5xx", problem("InternalError"), 200]);
    }
    assert.equal(store.seen.length, 6);
  });
}
