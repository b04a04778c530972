import type { SerializedBody } from "../http/serializer.js";
import { decodeText, decodeWith } from "../platform/text-decoding.js";

/** The labels of encodings that may take several bytes for a character (WHATWG Encoding, 4.2), however spelled. */
const multiByteLabel =
  /utf|unicode|ucs|10646|gb|chinese|big5|euc|jis|kanji|2022|ks.?c|korean|ir-(58|149)|31j|93[26]|949/;

/**
 * Whether valid UTF-8 outranks this `charset`, in a format that is defined as Unicode. Servers add their default label
 * to any text, and other text in a one-byte encoding is hardly ever valid UTF-8.
 */
export function yieldsToUtf8(charset: string | undefined): boolean {
  return charset !== undefined && charset !== "utf-8" && !multiByteLabel.test(charset);
}

/** The text of a body in JSON or YAML. */
export function unicodeText(body: SerializedBody): string {
  return (yieldsToUtf8(body.charset) ? textIfValid(body.bytes) : undefined) ?? body.text();
}

/** The text, if the bytes fit the decoder, or without one UTF-8. */
export function textIfValid(bytes: Uint8Array, decoder?: TextDecoder): string | undefined {
  try {
    return decoder ? decodeWith(decoder, bytes) : decodeText(bytes);
  } catch {
    return undefined;
  }
}
