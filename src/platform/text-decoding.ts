import { RestError, refuse } from "../errors/rest-error.js";
import { utf8Decoder } from "./fallbacks.js";
import { webClass } from "./runtime.js";

let strictUtf8: TextDecoder | undefined;

/** The encoding that the first bytes give away: a BOM outranks any label (WHATWG Encoding, "decode"). */
function encodingByBom([first, second, third, fourth]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? "utf-32" : "utf-16le";
  return undefined;
}

/** A decoder for text that starts with `head`, which must hold four bytes if the text has that many. */
export function textDecoderFor(head: Uint8Array, charset: string | undefined, fatal = true): TextDecoder {
  const names = encodingNames(encodingByBom(head) ?? charset ?? "utf-8", head);
  if (fatal && names.includes("utf32")) throw new RestError("decode", "UTF-32 is not supported");
  const Decoder = webClass("TextDecoder");
  if (!Decoder) {
    return utf8Decoder(head, names, fatal) ?? refuse(`this platform has no TextDecoder, so it cannot read ${names[0]}`);
  }
  for (const name of names) {
    try {
      return new Decoder(name, { fatal });
    } catch {}
  }
  // Labels such as "binary" or "none" name no encoding. Strict UTF-8 rarely accepts anything else by accident.
  return new Decoder("utf-8", { fatal });
}

/** The names to try for a label, as servers misspell them: `UTF8`, `cp1252`, `shift_jis`. */
function encodingNames(label: string, head: Uint8Array): string[] {
  const bare = label.toLowerCase().replace(/[^a-z\d]/g, "");
  // ASCII is read as its superset UTF-8, not as Latin-1.
  if (bare.endsWith("ascii")) return ["utf-8"];
  // Without a BOM, "utf-16" does not tell the byte order.
  if (bare === "utf16") return [head[0] === 0 ? "utf-16be" : "utf-16le"];
  const unabbreviated = bare.replace(/^(cp|win)(?=125)/, "windows");
  return [label, bare, unabbreviated.replace(/^(utf|windows|euc|shift)/, "$1-")];
}

/** Decodes by BOM, else by `charset`, else as UTF-8. Unless `fatal` is false, bytes that do not fit throw. */
export function decodeText(bytes: Uint8Array, charset?: string, fatal = true): string {
  const isPlain = fatal && (bytes[0] ?? 0) < 0xef && (!charset || charset === "utf-8");
  if (!isPlain) return decodeWith(textDecoderFor(bytes, charset, fatal), bytes);
  strictUtf8 ??= textDecoderFor(bytes, "utf-8");
  return decodeWith(strictUtf8, bytes);
}

export function decodeWith(decoder: TextDecoder, bytes: Uint8Array): string {
  try {
    // Streaming avoids a shortcut of Node 20 and 22 that reads windows-1252 as Latin-1 and loses the euro sign.
    return decoder.encoding === "utf-8"
      ? decoder.decode(bytes)
      : decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    throw new RestError("decode", `the bytes are not valid ${decoder.encoding}`, { cause });
  }
}
