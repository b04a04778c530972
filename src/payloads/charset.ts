import { refuse } from "../errors/rest-error.js";
import { charsetOf, isOfFormat } from "../http/header-values.js";
import { fromOctets } from "../platform/encodings.js";
import { isBytes } from "../platform/kinds.js";
import { decodeText } from "../platform/text-decoding.js";
import type { Payload } from "./payload.js";

/** The body for the `Content-Type` that it is sent under. */
export function bodyUnder(type: string | undefined, { body, madeOf }: Payload): Payload["body"] {
  return madeOf && isBytes(body) ? textUnder(type, body, madeOf) : body;
}

/**
 * Text is written as UTF-8, which a label may contradict. Plain text is then written again as Latin-1 if that is what
 * it asks for, and all else is a usage error.
 */
export function textUnder(type: string | undefined, body: Uint8Array, madeOf: Payload["madeOf"]): Uint8Array {
  const label = charsetOf(type) ?? (madeOf === "text" ? xmlEncodingOf(type, body) : undefined);
  const charset = label?.replace(/[^a-z\d]/g, "");
  if (!charset || charset === "utf8") return body;

  const text = decodeText(body);
  const isAscii = text.length === body.length && !(madeOf === "form" && /%[89A-F]/.test(text));
  if (isAscii && !/^(utf(16|32)|ucs)/.test(charset)) return body;
  const isLatin1 = charset === "iso88591" || charset === "latin1";
  if (madeOf === "text" && isLatin1 && !/[^\0-\xff]/.test(text)) return fromOctets(text);
  return refuse(`its text cannot be written as ${label}: label it utf-8, or encode it and pass the bytes`);
}

function xmlEncodingOf(type: string | undefined, body: Uint8Array): string | undefined {
  if (!isOfFormat(type, "application/xml")) return undefined;
  const start = decodeText(body.subarray(0, 100), undefined, false);
  return /^<\?xml[^>]* encoding=["']([\w-]+)/.exec(start)?.[1]?.toLowerCase();
}
