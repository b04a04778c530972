import { type ApiRequest, RestError } from "restface";

/**
 * What an object or a part is made of. A `Blob`, such as `fs.openAsBlob` gives, is streamed. So is what `open`
 * returns, which is called again for a retry. S3 needs the size in advance.
 */
export type Content = string | Uint8Array | Blob | { open(): AsyncIterable<Uint8Array>; size: number };

/** What is stored beside an object's bytes, and sent back with them. */
export interface Attributes {
  contentType?: string | undefined;
  /** Says that the bytes are compressed already. They are stored, and read back, as they are. */
  contentEncoding?: string | undefined;
  cacheControl?: string | undefined;
  /** Your own fields, in ASCII. Their names come back in lower case. */
  metadata?: Record<string, string> | undefined;
}

const metadataPrefix = "x-amz-meta-";

export function withContent<Declared>(request: ApiRequest<Declared>, content: Content): ApiRequest<Declared> {
  if (typeof content === "string") return request.text(content);
  if (ArrayBuffer.isView(content)) return request.bytes(content);
  if ("open" in content) return request.stream(() => content.open(), undefined, content.size);
  return request.stream(content);
}

export function attributeHeaders(attributes: Attributes): Record<string, string | undefined> {
  const headers: Record<string, string | undefined> = {
    "content-type": attributes.contentType,
    "content-encoding": attributes.contentEncoding,
    "cache-control": attributes.cacheControl,
  };
  for (const [name, value] of Object.entries(attributes.metadata ?? {})) {
    // S3 would hand anything else back in another spelling.
    if (/[^ -~]/.test(value)) throw new RestError("usage", `the metadata ${name} must be ASCII: encode it first`);
    headers[metadataPrefix + name] = value;
  }
  return headers;
}

export function metadataIn(headers: Record<string, unknown>): Record<string, string> {
  const fields = Object.entries(headers).filter(([name]) => name.startsWith(metadataPrefix));
  return Object.fromEntries(fields.map(([name, value]) => [name.slice(metadataPrefix.length), String(value)]));
}
