import { CORE_SCHEMA, constructFromEvents, mergeTag, YAMLException } from "js-yaml";
import { isRestError, RestError, refuse } from "../../../errors/rest-error.js";
import { reasonOf } from "../../../errors/thrown.js";
import { decodeText } from "../../../platform/text-decoding.js";
import { parseDocument } from "../../../serializers/yaml/yaml-document.js";
import { checkExtent, roomFor, tooLargeForHeap } from "./limits.js";
import { withTextEnumsQuoted } from "./text-enums.js";

/** Decodes a file by its BOM, else as UTF-16 if it starts like it, else as UTF-8, else as windows-1252. */
export function textOfFile(bytes: Uint8Array, name: string, note: (message: string) => void): string {
  try {
    return decodeText(bytes, wideEncodingOf(bytes));
  } catch (error) {
    if (!isWindowsText(bytes)) refuse(`${name}: ${reasonOf(error)}`);
    note("the file is not UTF-8, and was read as windows-1252");
    return decodeText(bytes, "windows-1252");
  }
}

/** A document starts with an ASCII character, so a zero beside it gives the byte order (YAML 1.2, 5.2). */
function wideEncodingOf([first, second]: Uint8Array): string | undefined {
  if (first === 0) return "utf-16be";
  return second === 0 ? "utf-16le" : undefined;
}

/** False for binary files, and for damaged UTF-8, which has a BOM or other characters that are whole. */
function isWindowsText(bytes: Uint8Array): boolean {
  return !bytes.includes(0) && (bytes[0] ?? 0) < 0x80 && !/[^\0-\x7f\ufffd]/.test(decodeText(bytes, "utf-8", false));
}

/** Parses JSON or YAML, whichever the text is. */
export function parseText(text: string, name: string): unknown {
  const source = text.replace(/^\ufeff+/, "");
  // YAML would read most broken JSON as something else, and say nothing.
  const value = /^\s*(\{\s*["/]|\/[/*])/.test(source) ? parseJson(source, name) : parseYaml(source, name);
  checkExtent(value, name);
  return value;
}

function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const reason = reasonOf(error);
    const before = text.slice(0, offsetOfJsonError(text, reason)).split(/\r\n?|\n/);
    const cause = reason.replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, "");
    return refuse(`${name}:${before.length}:${(before.at(-1) ?? "").length + 1}: this is not valid JSON: ${cause}`);
  }
}

/** V8 gives a position, or quotes ten characters on each side of it, or says that the text ended. */
function offsetOfJsonError(text: string, reason: string): number {
  const position = /at position (\d+)/.exec(reason);
  if (position) return Number(position[1]);
  const [, ellipsis, quoted] = /, (\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(reason) ?? [];
  if (quoted === undefined) return text.length;
  return ellipsis ? text.indexOf(quoted) + 10 : 0;
}

/** Unlike a response in `yaml()`, a document may merge with `<<`, and have as many aliases as its size allows. */
function parseYaml(text: string, name: string): unknown {
  if (text.trim() === "") refuse(`${name}: the file is empty`);
  try {
    const { source, events } = parseDocument(text, roomFor(1));
    return constructFromEvents(withTextEnumsQuoted(events, source), {
      source,
      schema: CORE_SCHEMA.withTags(mergeTag),
      maxTotalMergeKeys: 1_000_000,
    })[0];
  } catch (error) {
    if (isRestError(error) && error.message.includes("maxMemoryBytes"))
      throw tooLargeForHeap(name, "convert it to JSON, or ");
    if (isRestError(error)) throw new RestError(error.code, `${name}: ${error.message}`);
    const { reason, mark } = error instanceof YAMLException ? error : { reason: reasonOf(error), mark: undefined };
    return refuse(`${name}: this is not valid YAML: ${reason}${mark ? `, at line ${mark.line + 1}` : ""}`);
  }
}
