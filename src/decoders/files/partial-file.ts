import { type FileHandle, open, rename, rm, writeFile } from "node:fs/promises";
import { randomHex } from "../../platform/encodings.js";
import { isObject } from "../../platform/kinds.js";
import type { FileVersion } from "./file-version.js";
import { openIds, partialPath, type ResumeRecord, readRecord, removeRecord, writeRecord } from "./resume-record.js";

// There is no lock. A download takes a partial file over by renaming it, which only one can do, and a file is never
// truncated or given to another version. So if its former owner does still write, it writes the same bytes.

/** What an earlier download of this request has left to go on from. */
export async function findPartial(
  target: string,
  request: string,
): Promise<(ResumeRecord & { readonly held: number }) | undefined> {
  const record = await readRecord(target);
  if (typeof record !== "object" || record.request !== request) return undefined;
  return record.held > 0 && record.held <= (record.size ?? Infinity) ? record : undefined;
}

/** The start of one version of a download. */
export class PartialFile {
  /** Without it, the bytes cannot be continued. */
  version: FileVersion | undefined;
  /** How many bytes it holds. */
  size = 0;
  /** How often it has dropped bytes. */
  restarts = 0;
  readonly #target: string;
  readonly #request: string;
  #id = "";
  #handle: FileHandle | undefined;

  /** `request` is a hash of what is asked for. */
  constructor(target: string, request: string) {
    this.#target = target;
    this.#request = request;
  }

  /** Takes over what an earlier download has left, unless another is quicker. */
  async takeOver(): Promise<void> {
    const found = await findPartial(this.#target, this.#request);
    if (!found) return;
    this.#takeNewId();
    if (!(await renameIfThere(partialPath(this.#target, found.id), this.#path))) return;
    this.#handle = await open(this.#path, "r+");
    this.size = (await this.#handle.stat()).size;
    this.version = { resource: found.resource, validator: found.validator, size: found.size };
    // Or others would take it for abandoned until the first write.
    await this.#handle.utimes(new Date(), new Date());
    await this.#record(process.pid);
  }

  /** Drops what it holds, and starts an empty file. */
  async restart(version: FileVersion | undefined): Promise<void> {
    await this.discard();
    this.#takeNewId();
    this.#handle = await open(this.#path, "wx+");
    this.version = version;
    if (version) await this.#record(process.pid);
  }

  async write(chunk: Uint8Array, position: number): Promise<void> {
    for (let written = 0; this.#handle && written < chunk.length; ) {
      written += (await this.#handle.write(chunk, written, chunk.length - written, position + written)).bytesWritten;
    }
    this.size = Math.max(this.size, position + chunk.length);
  }

  /** Moves the whole file to where no other download looks. */
  async moveTo(path: string): Promise<void> {
    const isMoved = await renameIfThere(this.#path, path);
    // Another download has taken it over, but it is still open here.
    if (!isMoved && this.#handle) await writeFile(path, this.#handle.createReadStream({ start: 0 }), { flag: "wx" });
    await this.discard();
  }

  /** Leaves the bytes for a later download, if they can be of use to one. */
  async leave(): Promise<void> {
    const isRecorded = this.size > 0 && (await this.#record(null).catch(() => false));
    await (isRecorded ? this.#close() : this.discard());
  }

  async discard(): Promise<void> {
    if (!this.#id) return;
    if (this.size) this.restarts++;
    this.version = undefined;
    this.size = 0;
    await this.#close();
    await rm(this.#path, { force: true });
    if (await this.#freeRecord()) await removeRecord(this.#target);
  }

  get #path(): string {
    return partialPath(this.#target, this.#id);
  }

  #takeNewId(): void {
    this.#id = randomHex(8);
    openIds.add(this.#id);
  }

  /** False if there is nothing to record, or the record is another download's. */
  async #record(pid: number | null): Promise<boolean> {
    if (!this.version || !(await this.#freeRecord())) return false;
    await writeRecord(this.#target, { version: 1, request: this.#request, ...this.version, id: this.#id, pid });
    return true;
  }

  /** Whether the record may be replaced. A partial file that nothing would then name is removed. */
  async #freeRecord(): Promise<boolean> {
    const record = await readRecord(this.#target, this.#id);
    if (record === "taken") return false;
    if (record && record.id !== this.#id) await rm(partialPath(this.#target, record.id), { force: true });
    return true;
  }

  async #close(): Promise<void> {
    openIds.delete(this.#id);
    await this.#handle?.close();
    this.#handle = undefined;
  }
}

async function renameIfThere(from: string, to: string): Promise<boolean> {
  try {
    await rename(from, to);
    return true;
  } catch (error) {
    if (isObject(error) && error.code === "ENOENT") return false;
    throw error;
  }
}
