import { refuse } from "../errors/rest-error.js";
import { headerText } from "../http/headers.js";
import type { StreamBody } from "../http/http-request.js";
import type { Serializer } from "../http/serializer.js";
import { concat, toBytes } from "../platform/bytes.js";
import { type ChunkSource, isChunkSource, isPlatformBlob } from "../platform/chunks.js";
import { randomHex } from "../platform/encodings.js";
import { isBinary, isBlob, isBytes } from "../platform/kinds.js";
import { entriesOf, membersOf } from "../platform/records.js";
import { isComposite, type UrlValue, urlText, wellFormed } from "../url/url-value.js";
import { bodyUnder } from "./charset.js";
import { bytesPayload, formPayload, type Payload, serializedPayload, textPayload } from "./payload.js";
import { type StreamSource, streamPayload } from "./stream-payload.js";

/** A part that says what it holds, in the words of a request's body methods. */
type DescribedPart = { readonly type?: string | undefined; readonly filename?: string | undefined } & (
  | { readonly text: string }
  | { readonly bytes: ArrayBuffer | ArrayBufferView }
  | { readonly json: unknown }
  | { readonly form: object }
  | { readonly stream: StreamSource; readonly size?: number | undefined }
);

/**
 * One part of a multipart body: a field, a `File`, bytes, a stream, or a described part.
 *
 * @example
 * { title: "Notes", meta: { json: { draft: true } }, file: { stream: open, filename: "a.csv", type: "text/csv" } }
 */
export type Part = UrlValue | Blob | ArrayBuffer | ArrayBufferView | ChunkSource | DescribedPart;

/** What one name holds. A list repeats the name. */
export type Parts = Part | readonly Part[] | ReadonlySet<Part> | null | undefined;

const contentKeys = ["text", "bytes", "json", "form", "stream"];
const labelKeys = ["type", "filename", "size"];

/** `multipart/form-data` (RFC 7578). The boundary is chosen once, so every attempt sends the same bytes. */
export function multipartPayload(fields: unknown, json: Serializer): Payload {
  const boundary = `restface-${randomHex(16)}`;
  const parts = entriesOf(fields, "multipart's parts").flatMap(([name, value]) => {
    if (value === null || value === undefined) return [];
    return (membersOf(value) ?? [value]).map((part) => encodePart(name, describe(name, part), json));
  });
  const pieces = parts.flatMap(({ head, body }) => [toBytes(`--${boundary}\r\n`), head, body, toBytes("\r\n")]);
  return {
    body: join([...pieces, toBytes(`--${boundary}--\r\n`)]),
    type: `multipart/form-data; boundary=${boundary}`,
    sources: parts.flatMap(({ head, body, sources = [body] }) => [head, ...sources]),
  };
}

function describe(name: string, part: unknown): DescribedPart {
  if (isBinary(part)) return { bytes: part };
  if (isBlob(part) || isChunkSource(part)) return { stream: part };
  if (!isComposite(part)) return { text: urlText(part, `the part ${name}`) };
  if (isDescribed(part)) return part;
  return refuse(`the part ${name} needs one of text, bytes, json, form or stream, and no more but type and filename`);
}

/** Any other object, such as a message with a `text` and an `author`, would lose fields. */
function isDescribed(part: object): part is DescribedPart {
  const given = Object.entries(part).filter(([key, value]) => value !== undefined && !labelKeys.includes(key));
  return (
    contentKeys.some((key) => key in part) && given.length <= 1 && given.every(([key]) => contentKeys.includes(key))
  );
}

function encodePart(name: string, part: DescribedPart, json: Serializer): Payload & { head: Uint8Array } {
  const content = contentOf(part, json);
  const { filename = defaultFilename(part) } = part;
  // Some servers take any part that has a type for a file.
  const { type = "text" in part && !filename ? "" : content.type } = part;
  let head = `Content-Disposition: form-data; name=${quote(name)}`;
  if (filename !== undefined) head += `; filename=${quote(filename)}`;
  if (type) head += `\r\nContent-Type: ${headerText("content-type", type)}`;
  return { ...content, head: toBytes(`${head}\r\n\r\n`), body: bodyUnder(type, content) };
}

/** Servers tell a file from a field by its file name. Browsers call a nameless one "blob". */
function defaultFilename(part: DescribedPart): string | undefined {
  if ("stream" in part && isBlob(part.stream) && "name" in part.stream) return `${part.stream.name ?? "blob"}`;
  return "stream" in part || "bytes" in part ? "blob" : undefined;
}

function contentOf(part: DescribedPart, json: Serializer): Payload {
  if ("text" in part) return textPayload(part.text);
  if ("bytes" in part) return bytesPayload(part.bytes);
  if ("json" in part) return serializedPayload([json], part.json);
  if ("form" in part) return formPayload(part.form);
  return streamPayload(part.stream, undefined, part.size);
}

/** Escapes as browsers do. Servers read a backslash as an escape, so one must not come before the closing quote. */
function quote(name: string): string {
  return `"${wellFormed(name, "a part's name").replace(/["\r\n]|\\$/g, encodeURIComponent)}"`;
}

function join(pieces: (Uint8Array | StreamBody)[]): Uint8Array | StreamBody {
  if (pieces.every(isBytes)) return concat(pieces);
  const size = pieces.reduce((sum, piece) => sum + (isBytes(piece) ? piece.length : (piece.size ?? Number.NaN)), 0);
  const blobParts = pieces.map((piece) => (isBytes(piece) ? piece : piece.blob));
  return {
    async *open(signal) {
      for (const piece of pieces) yield* isBytes(piece) ? [piece] : piece.open(signal);
    },
    replayable: pieces.every((piece) => isBytes(piece) || piece.replayable),
    size: Number.isNaN(size) ? undefined : size,
    blob: blobParts.every(isBlobPart) ? new Blob(blobParts) : undefined,
  };
}

function isBlobPart(part: unknown): part is Uint8Array<ArrayBuffer> | Blob {
  return isBytes(part) || isPlatformBlob(part);
}
