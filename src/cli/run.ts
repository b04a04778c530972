import { isRestError } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";
import { loadDocumentBytes, loadDocumentFile } from "../openapi/document/load.js";
import type { Selection } from "../openapi/document/selection.js";
import { maxDocumentBytes, tooLarge } from "../openapi/document/source/limits.js";
import { draftSdk } from "../openapi/draft/draft.js";
import { type DraftArguments, help, parseArguments } from "./arguments.js";
import { leftoversIn } from "./leftovers.js";
import { selected } from "./select.js";
import { printable, summaryOf } from "./summary.js";
import { writeFiles } from "./write-files.js";

interface Streams {
  readonly stdin: AsyncIterable<Uint8Array>;
  readonly stdout: { write(text: string): unknown };
  readonly stderr: { write(text: string): unknown };
}

/** Runs the command, and resolves to its exit code: 1 when it fails, and 2 when its arguments are wrong. */
export async function run(words: readonly string[], streams: Streams): Promise<number> {
  let command: DraftArguments | "help";
  try {
    command = parseArguments(words);
  } catch (error) {
    streams.stderr.write(`restface: ${printable(reasonOf(error))}\nRun restface --help for the usage.\n`);
    return 2;
  }
  try {
    streams.stdout.write(command === "help" ? help : await draft(command, streams));
    return 0;
  } catch (error) {
    // Any other error is a fault of restface, whose report needs the stack.
    if (!isRestError(error)) throw error;
    streams.stderr.write(`restface: ${error.message.split("\n").map(printable).join("\n")}\n`);
    return 1;
  }
}

async function draft({ source, out, name, only, force }: DraftArguments, streams: Streams): Promise<string> {
  const selection: Selection | undefined = only.length ? (all) => selected(all, only) : undefined;
  const document =
    source === "-"
      ? await loadDocumentBytes(await bytesOf(streams.stdin), "standard input", selection)
      : await loadDocumentFile(source, selection);
  const result = draftSdk(document, { name });
  writeFiles(out, result.files, force);
  return summaryOf(result, out, leftoversIn(out, result.files));
}

async function bytesOf(input: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of input) {
    size += chunk.length;
    if (size > maxDocumentBytes) throw tooLarge("standard input");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
