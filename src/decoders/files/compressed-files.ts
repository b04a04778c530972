import type { HttpResponse } from "../../http/http-response.js";
import { codingsOf, isDecompressed } from "../../transports/content-codings.js";

/** How files are named in a content coding, and the bytes that they start with. Brotli has no such bytes. */
interface FileFormat {
  readonly extension: string;
  /** Short forms, each with the extension of what it holds. */
  readonly shortForms: Readonly<Record<string, string>>;
  readonly signature?: readonly number[];
}

const gzip: FileFormat = {
  extension: ".gz",
  shortForms: { ".tgz": ".tar", ".svgz": ".svg", ".gzip": "" },
  signature: [0x1f, 0x8b],
};
const zstd: FileFormat = { extension: ".zst", shortForms: { ".tzst": ".tar" }, signature: [0x28, 0xb5, 0x2f, 0xfd] };
const brotli: FileFormat = { extension: ".br", shortForms: {} };

const formats = new Map([
  ["gzip", gzip],
  ["x-gzip", gzip],
  ["zstd", zstd],
  ["br", brotli],
]);

/**
 * The name that agrees with a saved body, which starts with `head`. Servers label a stored `src.tar.gz` as gzip, so
 * that it arrives as a tar file. With `decompress(false)`, a `data.json` with that label arrives as a gzip file.
 */
export function nameForBytes(name: string, head: Uint8Array, response: HttpResponse): string {
  const used = codingsOf(response.headers).flatMap((coding) => formats.get(coding) ?? []);
  // A range is no file of any kind.
  if (response.originalStatus === 206) return name;
  if (!isDecompressed(response)) return used.reduce(compressedName, name);
  // A server may also compress such a file once more on the way, and then its name is right.
  return used.filter((format) => !startsAs(format, head)).reduceRight(decompressedName, name);
}

/** Whether the transport has decompressed a body that is to be saved under the name of a gzip file. */
export function needsGzipAgain(path: string, head: Uint8Array, response: HttpResponse): boolean {
  const wasGzip = codingsOf(response.headers).some((coding) => formats.get(coding) === gzip);
  return wasGzip && isDecompressed(response) && !startsAs(gzip, head) && decompressedName(path, gzip) !== path;
}

function startsAs({ signature }: FileFormat, head: Uint8Array): boolean {
  return signature?.every((byte, index) => head[index] === byte) ?? false;
}

function compressedName(name: string, format: FileFormat): string {
  return decompressedName(name, format) === name ? name + format.extension : name;
}

function decompressedName(name: string, { extension, shortForms }: FileFormat): string {
  for (const [suffix, inner] of Object.entries({ [extension]: "", ...shortForms })) {
    if (name.toLowerCase().endsWith(suffix)) return name.slice(0, -suffix.length) + inner;
  }
  return name;
}
