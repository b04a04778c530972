import { type ApiRequest, nextCursor, paginate, type RestClient, type ResumablePages, type UrlBuilder } from "restface";
import { ObjectPageXml, s3Xml } from "./codecs.js";
import { ObjectInterface } from "./object.js";
import { type Failures, S3Resource } from "./resource.js";
import type { ListedObject, ObjectPage } from "./schemas.js";

/** Which objects to list. */
export interface ListOptions {
  /** Only the keys that start with this. */
  prefix?: string | undefined;
  /** Usually `/`. Keys that have it after the prefix are rolled up into a page's `prefixes`, like folders. */
  delimiter?: string | undefined;
  /** Only the keys that sort after this one. */
  startAfter?: string | undefined;
  /** How many a page has: 1,000 by default and at most. */
  pageSize?: number | undefined;
}

/** One bucket. */
export class BucketInterface extends S3Resource {
  readonly #name: string;
  readonly #region: string;

  constructor(parent: RestClient, name: string, region: string) {
    super(parent);
    this.#name = name;
    this.#region = region;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path(this.#name);
  }

  /** Makes the bucket in the client's region. A name that is taken is a 409. */
  create(): ApiRequest<Failures & { 200: undefined }> {
    const request = this.request().put().receiveNoContent(200);
    if (this.#region === "us-east-1") return request; // S3 rejects its first region by name.
    return request.body(s3Xml, { CreateBucketConfiguration: { LocationConstraint: this.#region } });
  }

  /** Whether the bucket is there, and the caller may use it. */
  head(): ApiRequest<Failures & { 200: undefined }> {
    return this.request().head().receiveNoContent(200);
  }

  /** Removes the bucket. One that has objects is a 409. */
  delete(): ApiRequest<Failures & { 204: undefined }> {
    return this.request().delete().receiveNoContent(204);
  }

  /** The first page of the bucket's list. */
  page({ prefix, delimiter, startAfter, pageSize }: ListOptions = {}): ApiRequest<Failures & { 200: ObjectPage }> {
    return this.request()
      .query({ "list-type": 2, prefix, delimiter, "start-after": startAfter, "max-keys": pageSize })
      .query({ "encoding-type": "url" }) // A key may have characters that XML cannot hold.
      .receive(ObjectPageXml)
      .as(s3Xml, 200);
  }

  /**
   * The objects, fetched a page at a time as they are read.
   *
   * @example
   * const rest = bucket.objects().with({ from: saved, signal });
   * for await (const { items, next } of rest.steps()) await save(items, next);
   */
  objects(options?: ListOptions): ResumablePages<ListedObject, ObjectPage> {
    return paginate(this.page(options), {
      items: (page) => page.objects,
      next: nextCursor("continuation-token", (page) => page.continuationToken),
    });
  }

  /** One object. Any key will do, but for one with `.` or `..` between its slashes, which no URL can hold. */
  object(key: string): ObjectInterface {
    return new ObjectInterface(this, key);
  }
}
