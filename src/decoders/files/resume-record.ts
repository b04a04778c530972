import { readFile, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { isObject } from "../../platform/kinds.js";
import { type FileVersion, hashOf } from "./file-version.js";

/** What stands beside an unfinished download. It is a stored format: every later release must read it. */
export interface ResumeRecord extends FileVersion {
  readonly version: 1;
  /** A hash of what was asked for. */
  readonly request: string;
  /** Names the partial file, which holds the start of this version and never anything else. */
  readonly id: string;
  /** The process that is writing it, if any. */
  readonly pid: number | null;
}

/** After this many milliseconds without a write, a living `pid` may as well be another program's. */
const maxSilence = 60_000;

/** The partial files that this process is writing. Its pid does not tell, as a restarted container has the same. */
export const openIds = new Set<string>();

export function partialPath(target: string, id: string): string {
  return besides(target, `${id}.part`);
}

export function writeRecord(target: string, record: ResumeRecord): Promise<void> {
  return writeFile(recordPath(target), `${JSON.stringify(record)}\n`);
}

export function removeRecord(target: string): Promise<void> {
  return rm(recordPath(target), { force: true });
}

/**
 * The record beside a target, with the size of its partial file. A damaged record counts as none. It is `"taken"` if
 * it belongs to a later release, or to a running download other than that of `ownId`.
 */
export async function readRecord(
  target: string,
  ownId?: string,
): Promise<(ResumeRecord & { readonly held: number }) | "taken" | undefined> {
  const record: unknown = await readFile(recordPath(target), "utf8")
    .then(JSON.parse)
    .catch(() => undefined);
  if (isObject(record) && typeof record.version === "number" && record.version > 1) return "taken";
  if (!isRecord(record)) return undefined;
  const file = await stat(partialPath(target, record.id)).catch(() => undefined);
  if (file && record.id !== ownId && isRunning(record, file.mtimeMs)) return "taken";
  return { ...record, held: file?.size ?? 0 };
}

function isRecord(value: unknown): value is ResumeRecord {
  if (!isObject(value) || value.version !== 1) return false;
  const { request, resource, validator, size, id, pid } = value;
  const hasTexts = [request, resource, validator, id].every((field) => typeof field === "string");
  const hasNumbers = [size, pid].every((field) => field === null || Number.isSafeInteger(field));
  return hasTexts && hasNumbers && /^[\da-f]{16}$/.test(`${id}`) && /^[ -~\x80-\xff]+$/.test(`${validator}`);
}

/** Only a guess, as the pid may be of another machine. A wrong one costs time, but no byte. */
function isRunning({ id, pid }: ResumeRecord, lastWrite: number): boolean {
  if (pid === process.pid) return openIds.has(id);
  if (!pid || Date.now() - lastWrite > maxSilence) return false;
  try {
    // Signal 0 only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return isObject(error) && error.code === "EPERM";
  }
}

function recordPath(target: string): string {
  return besides(target, "resume.json");
}

/** File systems allow 255 bytes for a name. */
function besides(target: string, suffix: string): string {
  const name = basename(target);
  return join(dirname(target), `.${Buffer.byteLength(name) > 200 ? hashOf(name) : name}.${suffix}`);
}
