// Stands in for what React Native and jsdom lack. Bundlers for browsers take `no-fallbacks.ts` in its place.

import { fromOctets, toOctets } from "./encodings.js";
import type { UrlParts } from "./url-parts.js";

/** The language's own URI functions know UTF-8. */
export function encodeUtf8(text: string): Uint8Array | undefined {
  return fromOctets(unescape(encodeURIComponent(text.replace(/\p{Cs}/gu, "\uFFFD"))));
}

/** A decoder for whole texts in UTF-8, or in ASCII, which is the same under any label but UTF-16's. */
export function utf8Decoder(head: Uint8Array, names: readonly string[], fatal: boolean): TextDecoder | undefined {
  const isUtf16 = names.some((name) => name.startsWith("utf-16"));
  const isReadable = names.includes("utf-8") || (!isUtf16 && head.every((byte) => byte < 0x80));
  if (fatal && !isReadable) return undefined;

  function decodeSequence(octets: string): string {
    try {
      return decodeURIComponent(escape(octets));
    } catch (error) {
      if (fatal) throw error;
      return "\uFFFD";
    }
  }
  return {
    encoding: "utf-8",
    fatal,
    ignoreBOM: false,
    decode(bytes?: Uint8Array) {
      const octets = bytes ? toOctets(bytes) : "";
      return octets.replace(/[\x80-\xff][\x80-\xbf]*/g, decodeSequence).replace(/^\uFEFF/, "");
    },
  };
}

/** The bytes of a `Blob` that has no `stream()`, if there is a way to read it. */
export function slicesOfBlob(blob: Blob): AsyncIterable<Uint8Array> | undefined {
  const isReadable = typeof blob.slice(0, 0).arrayBuffer === "function" || typeof FileReader === "function";
  return isReadable ? readInSlices(blob) : undefined;
}

async function* readInSlices(blob: Blob): AsyncGenerator<Uint8Array, void> {
  const sliceSize = 2 ** 20;
  for (let start = 0; start < blob.size; start += sliceSize) {
    yield new Uint8Array(await read(blob.slice(start, Math.min(start + sliceSize, blob.size))));
  }
}

function read(blob: Blob): Promise<ArrayBuffer> {
  if (typeof blob.arrayBuffer === "function") return blob.arrayBuffer();
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as ArrayBuffer);
    reader.onerror = () => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}

let isUrlWhole: boolean | undefined;

/** React Native's URL joins texts, knows neither dot segments nor encoding, and throws for some bases. */
export function hasPartialUrl(): boolean | undefined {
  isUrlWhole ??= new URL("http://a/c/../b").href === "http://a/b";
  return !isUrlWhole;
}

/** RFC 3986, appendix B. */
const referenceSyntax = /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?/i;

/** A scheme, and a host in ASCII with its port. Whatever two parsers could read differently is invalid. */
const originSyntax = /^https?:\/\/([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/;

/** RFC 3986, 5.2. */
export function parseUrlByHand(reference: string, base: string | undefined): UrlParts | undefined {
  const [, scheme, host, path = "", query] = referenceSyntax.exec(reference.trim()) ?? [];
  const from = base ? parseUrlByHand(base, undefined) : undefined;
  if (!scheme && host === undefined) {
    if (!from) return undefined;
    const folder = path.startsWith("/") ? "" : from.pathname.replace(/[^/]*$/, "");
    if (path) return partsOf(from.origin, folder + path, query);
    return query === undefined ? from : partsOf(from.origin, from.pathname, query);
  }
  const origin = `${scheme ?? from?.origin.split(":")[0]}://${host ?? ""}`.toLowerCase();
  if (!originSyntax.test(origin)) return undefined;
  return partsOf(origin.replace(origin.startsWith("https") ? /:443$/ : /:80$/, ""), path, query);
}

function partsOf(origin: string, path: string, query = ""): UrlParts {
  const kept: string[] = [];
  const segments = path.split("/").slice(1);
  for (const [index, segment] of segments.entries()) {
    const dots = segment.replace(/%2e/gi, ".");
    if (dots === "..") kept.pop();
    if (dots !== "." && dots !== "..") kept.push(segment);
    else if (index === segments.length - 1) kept.push("");
  }
  const search = query && `?${encodeUnsafe(query).replaceAll("'", "%27")}`;
  return { origin, pathname: encodeUnsafe(`/${kept.join("/")}`), search };
}

function encodeUnsafe(text: string): string {
  return text.replace(/[^%[\]]+/g, encodeURI);
}
