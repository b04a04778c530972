import { RestError } from "../errors/rest-error.js";

const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true });

/** The encoding that the first bytes give away: a BOM outranks any label (WHATWG Encoding, "decode"). */
function encodingByBom([first, second, third, fourth]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? "utf-32" : "utf-16le";
  return undefined;
}

/** A decoder for text that starts with `head`, which must hold four bytes if the text has that many. */
export function textDecoderFor(head: Uint8Array, charset: string | undefined, fatal = true): TextDecoder {
  const label = (encodingByBom(head) ?? charset ?? "").toLowerCase().replace(/[^a-z\d]/g, "");
  if (fatal && label.startsWith("utf32")) throw new RestError("decode", "UTF-32 is not supported");
  // Without a BOM, "utf-16" does not tell the byte order. ASCII is read as its superset UTF-8, not as Latin-1.
  if (label === "utf16" && head[0] === 0) return new TextDecoder("utf-16be", { fatal });
  const respelled = label.replace(/^(cp|win)(?=125)/, "windows").replace(/^(utf|windows|euc|shift)/, "$1-");
  for (const name of label.endsWith("ascii") || encodingByBom(head) ? [respelled] : [charset, label, respelled]) {
    try {
      return new TextDecoder(name?.replace(/.*ascii$/, "utf-8"), { fatal });
    } catch {}
  }
  // Labels such as "binary" or "none" name no encoding. Strict UTF-8 rarely accepts anything else by accident.
  return new TextDecoder("utf-8", { fatal });
}

/** Decodes by BOM, else by `charset`, else as UTF-8. Unless `fatal` is false, bytes that do not fit throw. */
export function decodeText(bytes: Uint8Array, charset?: string, fatal = true): string {
  const isPlain = fatal && (bytes[0] ?? 0) < 0xef && (!charset || charset === "utf-8");
  return decodeWith(isPlain ? utf8 : textDecoderFor(bytes, charset, fatal), bytes);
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
