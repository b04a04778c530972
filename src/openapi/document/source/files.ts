import { closeSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { isRestError, refuse } from "../../../errors/rest-error.js";
import { reasonOf } from "../../../errors/thrown.js";
import type { Cursor, Note, SourceFile } from "./cursor.js";
import { maxDocumentBytes, tooLarge } from "./limits.js";
import { parseText, textOfFile } from "./parse.js";

/** Reads the files of one document, each once, and none outside the first one's folder. */
export class DocumentFiles {
  readonly notes: Note[] = [];
  readonly #byPath = new Map<string, SourceFile>();
  #folder: { readonly name: string; readonly path: string } | undefined;
  #bytesLeft = maxDocumentBytes;

  /** Reads the first file. It may be a pipe, as a shell's `<(command)` is. */
  open(name: string): SourceFile {
    try {
      const path = statSync(name).isFile() ? realpathSync(name) : undefined;
      if (path) this.#folder = { name: dirname(name), path: dirname(path) };
      return this.parse(this.#read(name, name), { name, label: "", path });
    } catch (error) {
      if (isRestError(error)) throw error;
      return refuse(`${name}: it cannot be read: ${reasonOfFileError(error)}`);
    }
  }

  parse(bytes: Uint8Array, identity: Omit<SourceFile, "root">): SourceFile {
    const { name, label, path } = identity;
    this.#bytesLeft -= bytes.length;
    if (this.#bytesLeft < 0) throw tooLarge(name);
    const text = textOfFile(bytes, name, (message) => this.notes.push({ place: `${label}#`, message }));
    const file = { ...identity, root: parseText(text, name) };
    if (path) this.#byPath.set(path, file);
    return file;
  }

  /** The file that a reference at `from` names. */
  referredTo(target: string, from: Cursor): SourceFile {
    const folder = this.#folder;
    if (!folder || !from.file.path) {
      throw from.error(`it refers to the file ${target}, which needs the document to be given by its path`);
    }
    const outside = `it refers to ${target}, which is outside the document's folder`;
    const written = resolve(dirname(from.file.path), target);
    if (!isInside(folder.path, written)) throw from.error(outside);
    try {
      const path = this.#byPath.has(written) ? written : realpathSync(written);
      if (!isInside(folder.path, path)) throw from.error(outside);
      const known = this.#byPath.get(path);
      if (known) return known;
      if (!statSync(path).isFile()) throw from.error(`it refers to ${target}, which is not a file`);
      const label = relative(folder.path, path).replaceAll(sep, "/");
      const name = join(folder.name, label);
      return this.parse(this.#read(path, name), { name, label, path });
    } catch (error) {
      if (isRestError(error)) throw error;
      throw from.error(`it refers to ${target}, which cannot be read: ${reasonOfFileError(error)}`);
    }
  }

  /** Reads in pieces, as a pipe has no size to check beforehand. */
  #read(path: string, name: string): Uint8Array {
    const { size } = statSync(path);
    if (size > this.#bytesLeft) throw tooLarge(name);
    const descriptor = openSync(path, "r");
    try {
      const pieces: Uint8Array[] = [];
      for (let total = 0; total <= this.#bytesLeft; ) {
        const piece = Buffer.allocUnsafe(Math.max(size - total, 2 ** 16));
        const length = readSync(descriptor, piece);
        if (length === 0) return Buffer.concat(pieces);
        pieces.push(piece.subarray(0, length));
        total += length;
      }
      throw tooLarge(name);
    } finally {
      closeSync(descriptor);
    }
  }
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

function reasonOfFileError(error: unknown): string {
  const reason = reasonOf(error);
  if (reason.startsWith("ENOENT")) return "there is no such file";
  return reason.startsWith("EISDIR") ? "it is a folder" : reason;
}
