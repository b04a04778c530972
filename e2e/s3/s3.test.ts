import { after, afterEach, describe } from "node:test";
import { fetchTransport } from "restface";
import { nodeTransport } from "restface/node";
import { S3Client } from "../../examples/s3/index.js";
import { defaultTransport } from "../../src/transports/fetch/fetch-transport.js";
import { testBuckets } from "./buckets.js";
import { testFailures } from "./failures.js";
import { testObjects } from "./objects.js";
import { credentials, startStore } from "./store.js";
import type { Target } from "./target.js";
import { testUploads } from "./uploads.js";

const store = await startStore();
after(() => store.stop());

let bucketCount = 0;

for (const [name, transport] of [
  // The SDK chooses nodeTransport, so the default has to be named.
  ["the default transport", defaultTransport()],
  ["nodeTransport", nodeTransport()],
  ["fetchTransport", fetchTransport()],
] as const) {
  const target: Target = {
    store,
    transportName: name,
    client: (config) => new S3Client({ baseUrl: store.url, region: "eu-west-1", credentials, transport, ...config }),
    async newBucket(config) {
      const bucketName = `bucket-${++bucketCount}`;
      await target.client().bucket(bucketName).create().fetchValue();
      store.seen.length = 0;
      return { bucketName, bucket: target.client(config).bucket(bucketName) };
    },
  };

  describe(`on ${name}`, () => {
    afterEach(() => {
      store.intercept = undefined;
    });
    testBuckets(target);
    testObjects(target);
    testUploads(target);
    testFailures(target);
  });
}
