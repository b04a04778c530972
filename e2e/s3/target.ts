import type { BucketInterface, S3Client, S3Config } from "../../examples/s3/index.js";
import type { Store } from "./store.js";

/** The SDK on one transport, and the store that it talks to. */
export interface Target {
  store: Store;
  transportName: "the default transport" | "nodeTransport" | "fetchTransport";
  client(config?: Partial<S3Config>): S3Client;
  /** Makes an empty bucket, and forgets the requests so far. */
  newBucket(config?: Partial<S3Config>): Promise<{ bucketName: string; bucket: BucketInterface }>;
}

export function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString();
}
