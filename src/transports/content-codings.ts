import { RestError } from "../errors/rest-error.js";
import { type ResponseHeaders, readHeader } from "../http/headers.js";
import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";

/** IANA's HTTP Content Coding Registry, less `identity`. Any other label, such as `utf-8`, leaves the bytes as they are. */
const registered: ReadonlySet<string> = /* @__PURE__ */ new Set([
  "aes128gcm",
  "br",
  "compress",
  "dcb",
  "dcz",
  "deflate",
  "exi",
  "gzip",
  "pack200-gzip",
  "x-compress",
  "x-gzip",
  "zstd",
]);

export function labelsOf(headers: ResponseHeaders): string[] {
  const labels = readHeader(headers, "content-encoding")?.toLowerCase().split(",") ?? [];
  return labels.map((label) => label.trim());
}

/** The codings of a body, in the order in which they were applied. */
export function codingsOf(headers: ResponseHeaders): string[] {
  return labelsOf(headers).filter((label) => registered.has(label));
}

/** No client undoes a coding in `Transfer-Encoding`, and a server may use one only if it is asked to (RFC 9110, 10.1.4). */
export function transferCodingError(headers: ResponseHeaders): RestError | undefined {
  const labels = readHeader(headers, "transfer-encoding")?.toLowerCase().split(",");
  const coding = labels?.map((label) => label.trim()).find((label) => registered.has(label));
  return coding ? new RestError("decode", `its Transfer-Encoding is ${coding}, which restface cannot undo`) : undefined;
}

/** Whether a response has no body, whatever its headers say about one (RFC 9110, 6.4.1 and 15.3.6). */
export function isBodiless({ method }: HttpRequest, status: number): boolean {
  return method === "HEAD" || status === 204 || status === 205 || status === 304;
}

/** Whether a body is handed over with its codings. A range counts the coded bytes, and cannot be decompressed alone. */
export function staysCompressed({ decompress }: HttpRequest, status: number): boolean {
  return decompress === false || status === 206;
}

/** Whether the transport has undone a content coding of this response's body. */
export function isDecompressed({ request, originalStatus, headers }: HttpResponse): boolean {
  return !staysCompressed(request, originalStatus) && codingsOf(headers).length > 0;
}
