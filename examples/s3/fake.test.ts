import { fakeApi } from "restface/testing";
import { expect, test } from "vitest";
import { S3Client } from "./index.js";

// How the SDK's users test their own code: replies are the SDK's values, and the fake writes S3's XML and headers.

const modified = new Date("2025-01-01T00:00:00Z");
const version = { etag: '"1"', size: 5, modified };

function setUp() {
  const api = fakeApi();
  const credentials = { accessKeyId: "id", secretAccessKey: "secret" };
  const s3 = new S3Client({ baseUrl: "https://s3.test", region: "eu-west-1", credentials, transport: api.transport });
  return { api, s3, object: s3.bucket("reports").object("2025/a b.txt") };
}

test("an object's headers are faked from what head() returns", async () => {
  const { api, object } = setUp();
  const info = { ...version, contentType: "text/plain", metadata: { author: "job 7" } };
  api.on(object.head()).reply(200, info);
  expect(await object.head().fetchValue()).toEqual(info);
});

test("an error is faked from its problem", async () => {
  const { api, object } = setUp();
  api.on(object.get()).reply(404, { code: "NoSuchKey" });
  expect(await object.get().fetchResource()).toMatchObject({ status: 404, value: { code: "NoSuchKey" } });
});

test("lists are faked from their members", async () => {
  const { api, s3 } = setUp();
  const buckets = [{ name: "reports", created: modified }];
  const objects = [{ ...version, key: "a" }];
  api.on(s3.buckets()).reply(200, buckets);
  api.on(s3.bucket("reports").page()).reply(200, { objects, prefixes: ["b/"] });
  expect(await s3.buckets().fetchValue()).toEqual(buckets);
  expect(await s3.bucket("reports").objects().toArray()).toEqual(objects);
});

test("each step of an upload and a copy is faked from its receipt", async () => {
  const { api, object } = setUp();
  const upload = object.upload("u1");
  api.on(object.startUpload()).reply(200, { uploadId: "u1" });
  api.on(upload.putPart(1, "hello")).reply(200, { etag: '"p1"' });
  api.on(upload.complete([{ number: 1, etag: '"p1"' }])).reply(200, { etag: '"whole"' });
  expect(await object.putInParts(new Blob(["hello"]))).toEqual({ etag: '"whole"' });
  api.on(object.copyFrom("drafts", "a")).reply(200, { etag: '"copy"' });
  expect(await object.copyFrom("drafts", "a").fetchValue()).toEqual({ etag: '"copy"' });
  api.assertAllUsed();
});
