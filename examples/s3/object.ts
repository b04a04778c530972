import type { ApiRequest, RestInterface, UrlBuilder } from "restface";
import { saveTo } from "restface/node";
import { CopiedXml, ObjectHeaders, StartedUploadXml, s3Xml } from "./codecs.js";
import { type Attributes, attributeHeaders, type Content, withContent } from "./content.js";
import { type Failures, lateFailures, S3Resource } from "./resource.js";
import { type ObjectInfo, type StartedUpload, Stored } from "./schemas.js";
import { encodeKey } from "./signature.js";
import { type SendPartsOptions, UploadInterface } from "./upload.js";

/** A condition for reading an object. */
export interface ReadOptions {
  /** An ETag. If the object has changed since, the response is a 412, so ranges of two versions are never joined. */
  ifMatch?: string | undefined;
}

/** The object's attributes, and how its parts are sent. */
export type PartsOptions = Attributes & SendPartsOptions;

/** One object of a bucket. */
export class ObjectInterface extends S3Resource {
  readonly #key: string;

  constructor(bucket: RestInterface, key: string) {
    super(bucket);
    this.#key = key;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.subpath(this.#key); // Its slashes stay, and all else is encoded.
  }

  /** Its size, ETag and attributes, without its bytes. */
  head(): ApiRequest<Failures & { 200: ObjectInfo }> {
    return this.read().head().receiveHeaders(ObjectHeaders, 200);
  }

  /** Its bytes, in memory. */
  get(options?: ReadOptions): ApiRequest<Failures & { 200: Uint8Array }> {
    return this.read(options).receiveBytes(200);
  }

  /** The bytes from `first` to `last`, both included, or to the end. A `first` past the end is a 416. */
  getRange(first: number, last?: number, options?: ReadOptions): ApiRequest<Failures & { 206: Uint8Array }> {
    return this.read(options)
      .header("range", `bytes=${first}-${last ?? ""}`)
      .receiveBytes(206);
  }

  /** Its bytes as a stream, for an object of any size. Read it to its end, or cancel it. */
  stream(options?: ReadOptions): ApiRequest<Failures & { 200: ReadableStream<Uint8Array> }> {
    return this.read(options).receiveStream(200);
  }

  /** Streams it to a file, which appears only once it is whole. */
  save(path: string, options?: ReadOptions): ApiRequest<Failures & { 200: { path: string; size: number } }> {
    return this.read(options).receiveWith(saveTo({ path }), 200);
  }

  /** Stores up to 5 GB in one request, in place of what was there. A slow one needs a longer `timeout()`. */
  put(content: Content, attributes: Attributes = {}): ApiRequest<Failures & { 200: Stored }> {
    return withContent(this.request().put(), content).headers(attributeHeaders(attributes)).receiveHeaders(Stored, 200);
  }

  /**
   * Stores a `Blob` of any size by a multipart upload. If that fails, its parts are removed.
   *
   * @example
   * await bucket.object("backup.tar").putInParts(await openAsBlob("backup.tar"), { signal });
   */
  async putInParts(blob: Blob, options: PartsOptions = {}): Promise<Stored> {
    const attributes = { ...options, contentType: options.contentType ?? (blob.type || undefined) };
    const { uploadId } = await this.startUpload(attributes).fetchValue({ signal: options.signal });
    const upload = this.upload(uploadId);
    try {
      const parts = await upload.sendParts(blob, options);
      return await upload.complete(parts).fetchValue({ signal: options.signal });
    } catch (error) {
      // Without the signal, which may be what ended it. The first error is the one to report, whatever this does.
      await upload.abort().timeout(10_000).tryFetch();
      throw error;
    }
  }

  /** Makes this object a copy of another, attributes included, within the store. */
  copyFrom(bucket: string, key: string): ApiRequest<Failures & { 200: Stored }> {
    return this.request()
      .put()
      .header("x-amz-copy-source", encodeKey(`/${bucket}/${key}`))
      .use(lateFailures)
      .receive(CopiedXml)
      .as(s3Xml, 200);
  }

  /** Removes it. A key that is not there is a 204 too. */
  delete(): ApiRequest<Failures & { 204: undefined }> {
    return this.request().delete().receiveNoContent(204);
  }

  /** Starts a multipart upload. Its parts take up room until it is completed or aborted. */
  startUpload(attributes: Attributes = {}): ApiRequest<Failures & { 200: StartedUpload }> {
    return this.request()
      .post()
      .query({ uploads: "" })
      .bytes(new Uint8Array()) // Content-Type is the object's here, and is sent only with a body.
      .headers(attributeHeaders(attributes))
      .receive(StartedUploadXml)
      .as(s3Xml, 200);
  }

  /** A multipart upload that has been started, by this process or another. */
  upload(uploadId: string): UploadInterface {
    return new UploadInterface(this, uploadId);
  }

  /** An object's bytes are what was stored, even if its Content-Encoding is gzip. */
  private read({ ifMatch }: ReadOptions = {}): ApiRequest<Failures> {
    return this.request().header("if-match", ifMatch).decompress(false);
  }
}
