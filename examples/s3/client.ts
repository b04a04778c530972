import { type ApiRequest, RestClient, type RestClientConfig, retry } from "restface";
import { nodeTransport } from "restface/node";
import { BucketInterface } from "./bucket.js";
import { BucketListXml, s3Xml } from "./codecs.js";
import { declareFailures, type Failures } from "./resource.js";
import type { Bucket } from "./schemas.js";
import { type Credentials, signatureV4 } from "./signature.js";

/** restface's settings, and who signs. `baseUrl` has no default, so a request goes only where the caller says. */
export interface S3Config extends RestClientConfig {
  region: string;
  /** A function is asked at each attempt, so it can hand out temporary credentials as they change. */
  credentials: Credentials | (() => Credentials | Promise<Credentials>);
}

/**
 * A client for S3 and the stores that speak its protocol, on Node. A bucket's name goes in the path.
 *
 * @example
 * const s3 = new S3Client({ baseUrl: "https://s3.example.com", region: "eu-west-1", credentials });
 * await s3.bucket("reports").object("2025/résumé 1.txt").put("Hello").fetchValue();
 * for await (const { key } of s3.bucket("reports").objects({ prefix: "2025/" })) console.log(key);
 */
export class S3Client extends RestClient {
  private readonly region: string;

  constructor({ region, credentials, ...config }: S3Config) {
    super(
      {
        // fetch would decompress an object that is stored with a Content-Encoding.
        transport: nodeTransport(),
        // The only POSTs start and complete an upload, and S3 asks clients to repeat both.
        middleware: [retry({ methods: ["GET", "HEAD", "PUT", "POST", "DELETE"] }), signatureV4(region, credentials)],
        timeout: 300_000,
        idleTimeout: 30_000,
      },
      config,
    );
    this.region = region;
  }

  /** All the account's buckets. */
  buckets(): ApiRequest<Failures & { 200: Bucket[] }> {
    return declareFailures(this.request()).receive(BucketListXml).as(s3Xml, 200);
  }

  /** One bucket, and through it its objects. */
  bucket(name: string): BucketInterface {
    return new BucketInterface(this, name, this.region);
  }
}
