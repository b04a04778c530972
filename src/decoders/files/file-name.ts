import { decodePercents, namesInDisposition } from "../../http/content-disposition.js";
import type { HttpResponse } from "../../http/http-response.js";
import { toBytes } from "../../platform/bytes.js";
import { nameForBytes } from "./compressed-files.js";

export interface FileName {
  readonly stem: string;
  readonly extension: string;
}

/** File systems allow 255 bytes. The rest is room for a number that sets the name apart. */
const maxNameBytes = 240;

/** Controls, marks that reverse the text to disguise an extension, and what Windows forbids. */
const unsafeCharacter = /[\p{Cc}\p{Bidi_Control}<>:"|?*]/gu;
/** A leading dot hides a file or makes it a setting, and Windows drops trailing ones. */
const unsafeEdge = /^[.\s]+|(?<![.\s])[.\s]+$/g;
const windowsDevice = /^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;

/**
 * The server's name for a download that starts with `head` (RFC 6266, else the URL), as a name that is safe on every
 * file system.
 */
export function fileNameOf(response: HttpResponse, head: Uint8Array): FileName {
  const candidates = [
    ...namesInDisposition(response.header("content-disposition") ?? ""),
    decodePercents(new URL(response.url).pathname),
  ];
  const offered = candidates.map(makeSafe).find(Boolean) ?? "download";
  const name = makeSafe(nameForBytes(offered, head, response));
  const [extension = ""] = /(\.tar)?\.[^.]{1,16}$/.exec(name) ?? [];
  const characters = [...name.slice(0, name.length - extension.length)].slice(0, maxNameBytes);
  while (toBytes(characters.join("") + extension).length > maxNameBytes) characters.pop();
  return { stem: characters.join(""), extension };
}

function makeSafe(path: string): string {
  const name = path.split(/[/\\]/).at(-1) ?? "";
  return name.replace(unsafeCharacter, "_").replace(unsafeEdge, "").replace(windowsDevice, "_$1");
}
