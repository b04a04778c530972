import { refuse } from "../errors/rest-error.js";
import { headerText } from "../http/headers.js";
import type { StreamBody } from "../http/http-request.js";
import type { Serializer } from "../http/serializer.js";
import { concat, toBytes } from "../platform/bytes.js";
import { entriesOf, listOf } from "../platform/records.js";
import { sizeOf } from "../transports/upload.js";
import { isComposite, type UrlValue, urlText } from "../url/url-value.js";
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
 * One part of a multipart body: a field, a `File`, or a described part.
 *
 * @example
 * { title: "Notes", meta: { json: { draft: true } }, file: { stream: open, filename: "a.csv", type: "text/csv" } }
 */
export type Part = UrlValue | Blob | DescribedPart;

/** `multipart/form-data` (RFC 7578). The boundary is chosen once, so every attempt sends the same bytes. */
export function multipartPayload(parts: unknown, json: Serializer): Payload {
  const boundary = `restface-${crypto.getRandomValues(new BigUint64Array(2)).join("")}`;
  const pieces = entriesOf(parts, "multipart's parts").flatMap(([name, list]) =>
    listOf(list ?? []).flatMap((part) => {
      const described = describe(name, part);
      const { body, type: ownType } = contentOf(name, described, json);
      const { filename = defaultFilename(described) } = described;
      // Some servers take any part that has a type for a file.
      const { type = "text" in described && !filename ? "" : ownType } = described;
      const head = [`--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}`];
      if (filename !== undefined) head.push(`; filename=${quote(filename)}`);
      if (type) head.push(`\r\nContent-Type: ${headerText("content-type", type)}`);
      return [toBytes(`${head.join("")}\r\n\r\n`), body, toBytes("\r\n")];
    }),
  );
  return { body: join([...pieces, toBytes(`--${boundary}--\r\n`)]), type: `multipart/form-data; boundary=${boundary}` };
}

function describe(name: string, part: unknown): DescribedPart {
  if (part instanceof Blob) return { stream: part };
  return isComposite(part) ? (part as DescribedPart) : { text: urlText(part, `the part ${name}`) };
}

/** Servers tell a file from a field by its file name. Browsers call a nameless one "blob". */
function defaultFilename(part: DescribedPart): string | undefined {
  if ("stream" in part && part.stream instanceof File) return part.stream.name;
  return "stream" in part || "bytes" in part ? "blob" : undefined;
}

function contentOf(name: string, part: DescribedPart, json: Serializer): Payload {
  if ("text" in part) return textPayload(part.text);
  if ("bytes" in part) return bytesPayload(part.bytes);
  if ("json" in part) return serializedPayload([json], part.json);
  if ("form" in part) return formPayload(part.form);
  if ("stream" in part) return streamPayload(part.stream, undefined, part.size);
  return refuse(`the part ${name} needs one of text, bytes, json, form or stream`);
}

/** Escapes as browsers do. Servers read a backslash as an escape, so one must not come before the closing quote. */
function quote(name: string): string {
  return `"${name.replace(/["\r\n]|\\$/g, encodeURIComponent)}"`;
}

function join(pieces: (Uint8Array | StreamBody)[]): Uint8Array | StreamBody {
  const streams = pieces.filter((piece): piece is StreamBody => !(piece instanceof Uint8Array));
  if (!streams.length) return concat(pieces as Uint8Array[]);
  const blobParts = pieces.map((piece) => (piece instanceof Uint8Array ? piece : piece.blob));
  return {
    async *open() {
      for (const piece of pieces) yield* piece instanceof Uint8Array ? [piece] : piece.open();
    },
    replayable: streams.every((stream) => stream.replayable),
    size: pieces.reduce((size, piece) => size + (sizeOf(piece) ?? Number.NaN), 0) || undefined,
    blob: blobParts.every(Boolean) ? new Blob(blobParts as BlobPart[]) : undefined,
  };
}
