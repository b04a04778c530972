import { createHash } from "node:crypto";
import { parseHttpDate } from "../../http/header-values.js";
import type { HttpResponse } from "../../http/http-response.js";
import { codingsOf, isDecompressed } from "../../transports/content-codings.js";

/** What tells one version of a download from every other. */
export interface FileVersion {
  /** A hash of the final URL and the content coding. A validator means something only for those. */
  readonly resource: string;
  /** A strong `ETag`, or else a strong `Last-Modified`. */
  readonly validator: string;
  /** In bytes, once a response has told it. */
  readonly size: number | null;
}

/** The bytes from `start` up to `end`, of a file of `size`. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
  readonly size: number;
}

/** The version of a whole response, unless it cannot be resumed. */
export function versionOf(response: HttpResponse): FileVersion | undefined {
  const validator = validatorOf(response);
  // A range counts the compressed bytes, which are gone.
  if (!validator || isDecompressed(response)) return undefined;
  return { resource: resourceOf(response), validator, size: lengthOf(response) ?? null };
}

/** The range of a 206, if it surely is of this version and leaves no gap after the `held` bytes. */
export function continuingRange(response: HttpResponse, version: FileVersion, held: number): ByteRange | undefined {
  // A server may ignore If-Range, so only the response's own validator counts.
  const validator = response.header("etag") ?? response.header("last-modified");
  if (validator !== version.validator || resourceOf(response) !== version.resource) return undefined;
  const [, first, last, total] = /^bytes[ =](\d+)-(\d+)\/(\d+|\*)$/i.exec(response.header("content-range") ?? "") ?? [];
  const start = Number(first);
  const end = Number(last) + 1;
  const size = total === "*" ? (version.size ?? Number.NaN) : Number(total);
  const fits = start <= held && held <= end && start < end && end <= size && size === (version.size ?? size);
  const hasItsLength = (lengthOf(response) ?? end - start) === end - start;
  return fits && hasItsLength ? { start, end, size } : undefined;
}

/** Whether a 200 surely holds the whole file. To a request for a range, some servers send only that with a 200. */
export function isWholeFile(response: HttpResponse, known: FileVersion | undefined): boolean {
  if (!response.request.headers.range) return true;
  if (!known || response.header("content-range")) return false;
  const validator = validatorOf(response);
  // A range is not sent when If-Range fails.
  if (validator && validator !== known.validator) return true;
  return lengthOf(response) === known.size;
}

/** The size of the body as it is read. */
export function lengthOf(response: HttpResponse): number | undefined {
  const length = response.header("content-length");
  return length && /^\d+$/.test(length) && !isDecompressed(response) ? Number(length) : undefined;
}

/** A URL may hold a credential, so only its hash is stored. */
export function hashOf(...parts: readonly unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex");
}

/** What `If-Range` may carry (RFC 9110, 13.1.5). */
function validatorOf(response: HttpResponse): string | undefined {
  const etag = response.header("etag");
  if (etag !== undefined) return /^w\//i.test(etag) ? undefined : etag;
  // A file that changed in the second of the response may have changed again within it (8.8.2.2).
  const lastModified = response.header("last-modified");
  const age = (parseHttpDate(response.header("date")) ?? 0) - (parseHttpDate(lastModified) ?? Infinity);
  return age >= 1000 ? lastModified : undefined;
}

/** A redirect's target is often signed anew each time, in its query. A date is too weak to go without the query. */
function resourceOf(response: HttpResponse): string {
  const url = response.header("etag") ? response.url.replace(/\?.*/s, "") : response.url;
  return hashOf(url, codingsOf(response.headers));
}
