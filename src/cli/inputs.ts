import { readFileSync, statSync } from "node:fs";
import { RestError, refuse } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";
import { maxHarBytes, type Recording, readHar } from "../har/read-har.js";
import { loadDocumentBytes, loadDocumentFile } from "../openapi/document/load.js";
import type { OpenApiDocument } from "../openapi/document/model.js";
import type { OperationHead, Selection } from "../openapi/document/selection.js";
import type { Note } from "../openapi/document/source/cursor.js";
import { maxDocumentBytes, tooLarge } from "../openapi/document/source/limits.js";
import { corrected } from "../openapi/traffic/correct.js";
import { type Learned, learn } from "../openapi/traffic/learn.js";
import { draftUnder, namesPath, type RecordedDraft } from "../openapi/update/names.js";
import type { DraftRecord } from "../openapi/update/record.js";
import type { Arguments } from "./arguments.js";
import type { Folder } from "./folder.js";

export type Input = AsyncIterable<Uint8Array>;

/** A draft of the command's document, as recorded traffic corrects it. */
export interface Drafted extends RecordedDraft {
  readonly corrections: readonly Note[];
  /** The entries of the command's HAR files. */
  readonly entries: Pick<Learned, "matched" | "skipped">;
}

export async function draftFrom(
  command: Arguments,
  stdin: Input,
  earlier: DraftRecord,
  folder: Folder,
): Promise<Drafted> {
  const original = await readDocument(command.source, earlier.settings.only, stdin);
  const { traffic, ...entries } = learn(original, recordingsIn(command.traffic), earlier.traffic);
  const { document, corrections } = corrected(original, traffic);
  return { ...draftUnder(document, { ...earlier, traffic }, folder.read(namesPath)), corrections, entries };
}

/** One at a time, so that only one is in memory. */
function* recordingsIn(paths: readonly string[]): Generator<Recording> {
  for (const path of paths) yield readHar(harBytesOf(path), path);
}

function harBytesOf(path: string): Uint8Array {
  try {
    if (statSync(path).size <= maxHarBytes) return readFileSync(path);
  } catch (cause) {
    throw new RestError("usage", `${path} cannot be read: ${reasonOf(cause)}`, { cause });
  }
  throw new RestError(
    "limit",
    `${path} is larger than the limit of ${maxHarBytes / 2 ** 20} MiB. Split it, and pass each part`,
  );
}

/** `source` is a file, or `-` for standard input. */
async function readDocument(source: string, only: readonly string[], stdin: Input): Promise<OpenApiDocument> {
  const selection: Selection | undefined = only.length ? (all) => selected(all, only) : undefined;
  if (source !== "-") return loadDocumentFile(source, selection);
  return loadDocumentBytes(await bytesOf(stdin), "standard input", selection);
}

async function bytesOf(input: Input): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of input) {
    size += chunk.length;
    if (size > maxDocumentBytes) throw tooLarge("standard input");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The operations that any of the patterns matches, by a tag, or by their path or its start. `*` is any text. */
function selected(operations: readonly OperationHead[], patterns: readonly string[]): readonly OperationHead[] {
  const kept = new Set(
    patterns.flatMap((pattern) => {
      const matched = operations.filter(matcherOf(pattern));
      return matched.length
        ? matched
        : refuse(`--only ${pattern} matches no path and no tag. ${choicesIn(operations)}`);
    }),
  );
  return operations.filter((operation) => kept.has(operation));
}

function matcherOf(pattern: string): (operation: OperationHead) => boolean {
  const sourceOf = (text: string): string => text.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replace(/\*+/g, ".*");
  const tag = new RegExp(`^${sourceOf(pattern)}$`, "is");
  const path = new RegExp(`^/?${sourceOf(pattern.replace(/\/$/, ""))}([/?#]|$)`, "s");
  return (operation) => path.test(operation.path) || operation.tags.some((name) => tag.test(name));
}

function choicesIn(operations: readonly OperationHead[]): string {
  const starts = operations.map(({ path }) => `/${path.replace(/^\//, "").split(/[/?#]/, 1)}`);
  const choices = [...new Set([...operations.flatMap(({ tags }) => tags), ...starts])];
  return choices.length ? `Try one of: ${choices.slice(0, 20).join(", ")}` : "The document has no operations";
}
