import { type ApiRequest, RestError, type RestInterface, type UrlBuilder } from "restface";
import { CompletedUploadXml, s3Xml } from "./codecs.js";
import { type Content, withContent } from "./content.js";
import { type Failures, lateFailures, S3Resource } from "./resource.js";
import { Stored } from "./schemas.js";

/** A part that has been stored. */
export interface Part {
  number: number;
  etag: string;
}

/** How a `Blob` is split and sent. */
export interface SendPartsOptions {
  /** In bytes: 8 MiB by default, or what it takes to stay within 10,000 parts. S3 rejects less than 5 MiB. */
  partSize?: number | undefined;
  /** How many parts are on their way at once. 4 by default. */
  concurrency?: number | undefined;
  signal?: AbortSignal | undefined;
}

const maxParts = 10_000;
const usualPartSize = 8 * 2 ** 20;

/** One multipart upload of an object. */
export class UploadInterface extends S3Resource {
  readonly #uploadId: string;

  constructor(object: RestInterface, uploadId: string) {
    super(object);
    this.#uploadId = uploadId;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.query({ uploadId: this.#uploadId });
  }

  /** Stores a part, in place of any with the same number. Numbers run from 1 to 10,000. */
  putPart(partNumber: number, content: Content): ApiRequest<Failures & { 200: Stored }> {
    return withContent(this.request().put(), content).query({ partNumber }).receiveHeaders(Stored, 200);
  }

  /** Stores a whole `Blob` as parts. The first part that fails for good stops the others. */
  async sendParts(blob: Blob, options: SendPartsOptions = {}): Promise<Part[]> {
    const { partSize = Math.max(usualPartSize, Math.ceil(blob.size / maxParts)), concurrency = 4 } = options;
    const count = Math.max(1, Math.ceil(blob.size / partSize));
    const isPossible = Number.isInteger(partSize) && partSize > 0 && count <= maxParts && concurrency >= 1;
    if (!isPossible) throw new RestError("usage", "an upload needs 1 to 10,000 parts, and a concurrency from 1 up");

    const failure = new AbortController();
    const signal = options.signal ? AbortSignal.any([options.signal, failure.signal]) : failure.signal;
    const parts: Part[] = [];
    let taken = 0;
    const sendInTurn = async (): Promise<void> => {
      while (taken < count) {
        const number = ++taken;
        const slice = blob.slice((number - 1) * partSize, number * partSize);
        const { etag } = await this.putPart(number, slice).fetchValue({ signal });
        parts[number - 1] = { number, etag };
      }
    };
    try {
      await Promise.all(Array.from({ length: Math.min(concurrency, count) }, sendInTurn));
      return parts;
    } catch (error) {
      failure.abort();
      throw error;
    }
  }

  /** Joins the parts into the object, in the order of their numbers. */
  complete(parts: readonly Part[]): ApiRequest<Failures & { 200: Stored }> {
    const inOrder = [...parts].sort((a, b) => a.number - b.number);
    const listed = inOrder.map(({ number, etag }) => ({ PartNumber: number, ETag: etag }));
    return this.request()
      .post()
      .body(s3Xml, { CompleteMultipartUpload: { Part: listed } })
      .use(lateFailures)
      .receive(CompletedUploadXml)
      .as(s3Xml, 200);
  }

  /** Gives the upload up, and removes its parts. */
  abort(): ApiRequest<Failures & { 204: undefined }> {
    return this.request().delete().receiveNoContent(204);
  }
}
