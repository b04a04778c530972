// UTF-8 for React Native, which has no TextDecoder. The language's own URI functions know the encoding.

import { fromOctets, toOctets } from "./encodings.js";

export function encodeUtf8(text: string): Uint8Array {
  return fromOctets(unescape(encodeURIComponent(text.replace(/\p{Cs}/gu, "\uFFFD"))));
}

/** Reads whole texts only: a character cannot span two calls. */
export function utf8Reader(fatal: boolean): TextDecoder {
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
