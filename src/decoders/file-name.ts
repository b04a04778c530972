import { parseParameterized } from "../http/header-parameters.js";
import type { HttpResponse } from "../http/http-response.js";
import { toBytes } from "../platform/bytes.js";
import { decodeText } from "../platform/text-decoding.js";

/** File systems allow 255 bytes. The rest is room for a number that sets the name apart. */
const maxNameBytes = 240;

/** The server's name for a download (RFC 6266, else the URL), as a name that is safe on every file system. */
export function fileNameOf(response: HttpResponse): { stem: string; extension: string } {
  const [disposition] = parseParameterized(
    response.header("content-disposition")?.replace(/^(?=filename)/i, "inline;") ?? "",
  );
  const [, charset, encoded = ""] = /^([\w-]*)'[\w-]*'(.*)/.exec(disposition?.parameters.get("filename*") ?? "") ?? [];
  const candidates = [
    decodeOctets(unescapeOctets(encoded), charset),
    decodeOctets(disposition?.parameters.get("filename") ?? ""),
    decodeOctets(unescapeOctets(new URL(response.url).pathname)),
  ];
  const name = candidates.map(makeSafe).find(Boolean) ?? "download";
  const [extension = ""] = /(\.tar)?\.[^.]{1,16}$/.exec(name) ?? [];
  const characters = [...name.slice(0, name.length - extension.length)].slice(0, maxNameBytes);
  while (toBytes(characters.join("") + extension).length > maxNameBytes) characters.pop();
  return { stem: characters.join(""), extension };
}

function unescapeOctets(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Headers arrive as one character a byte. Servers mean UTF-8 by them, unless that cannot be. */
function decodeOctets(octets: string, charset?: string): string {
  try {
    return /[^\0-\xff]/.test(octets)
      ? octets
      : decodeText(
          Uint8Array.from(octets, (octet) => octet.charCodeAt(0)),
          charset,
        );
  } catch {
    return octets;
  }
}

function makeSafe(name: string): string {
  return (
    (name.split(/[/\\]/).at(-1) ?? "")
      // Controls, marks that reverse the text to disguise an extension, and what Windows forbids.
      .replace(/[\p{Cc}\p{Bidi_Control}<>:"|?*]/gu, "_")
      // A leading dot hides a file or makes it a setting, and Windows drops trailing ones.
      .replace(/^[.\s]+|(?<![.\s])[.\s]+$/g, "")
      .replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, "_$1")
  );
}
