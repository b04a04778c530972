import { parseParameterized } from "../http/header-values.js";
import { fromOctets, toOctets } from "../platform/encodings.js";
import { decodeText } from "../platform/text-decoding.js";

/**
 * The fields of a multipart form, or nothing if it is malformed. Its files are the host's own `File`s. The platform's
 * parser is of no use here: Jest's jsdom has none, and Node's rejects the `File` of Vitest's jsdom.
 */
export function parseMultipart(type: string, bytes: Uint8Array): [string, string | File][] | undefined {
  const boundary = parseParameterized(type)[0]?.parameters.get("boundary");
  const parts = `\r\n${toOctets(bytes)}`.split(`\r\n--${boundary}`);
  if (!boundary || !parts.at(-1)?.startsWith("--")) return undefined;
  return parts.slice(1, -1).map((part) => {
    const headEnd = part.indexOf("\r\n\r\n");
    const head = decodeText(fromOctets(part.slice(0, headEnd)), undefined, false);
    const content = fromOctets(part.slice(headEnd + 4));
    const parameters = parseParameterized(fieldOf(head, "content-disposition"))[0]?.parameters;
    const name = unescaped(parameters?.get("name") ?? "");
    const filename = parameters?.get("filename");
    if (filename === undefined) return [name, decodeText(content, undefined, false)];
    return [name, new File([content], unescaped(filename), { type: fieldOf(head, "content-type") || "text/plain" })];
  });
}

function fieldOf(head: string, name: string): string {
  const line = head.split("\r\n").find((text) => text.toLowerCase().startsWith(`${name}:`));
  return line?.slice(name.length + 1).trim() ?? "";
}

/** The three escapes that browsers write (HTML, 4.10.22.8). */
function unescaped(name: string): string {
  return name.replace(/%22|%0D|%0A/g, decodeURIComponent);
}
