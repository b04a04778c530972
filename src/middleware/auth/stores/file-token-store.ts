import { mkdir, open, readdir, readFile, realpath, rename, rm, rmdir, stat, utimes, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { isRestError, refuse, toRestError } from "../../../errors/rest-error.js";
import { randomHex } from "../../../platform/encodings.js";
import { isObject } from "../../../platform/kinds.js";
import { decodeText } from "../../../platform/text-decoding.js";
import { leaseTime, lockBy } from "./lease.js";
import { parseRecord, recordText, type TokenRecord, type TokenStore } from "./token-store.js";

/**
 * Keeps a login's tokens in a JSON file that only its owner can read, and that is replaced atomically. Missing
 * directories are made. A damaged file is an error, and is never overwritten.
 *
 * @example
 * oauth2({ tokenUrl, clientId, store: fileTokenStore(join(homedir(), ".config/acme/tokens.json")) });
 */
export function fileTokenStore(path: string): TokenStore {
  if (typeof path !== "string" || !path) refuse("fileTokenStore() needs a path");
  const given = resolve(path);
  const place = `the token file ${given}`;

  /** Works on the file that a link leads to. A file that cannot be used is the user's to mend, so it fails the call. */
  async function withFile<Value>(work: (file: string) => Promise<Value>): Promise<Value> {
    try {
      return await work((await unlessMissing(realpath(given))) ?? given);
    } catch (error) {
      throw isRestError(error) ? error : toRestError(error, "usage", `${place} cannot be used`, {});
    }
  }

  async function read(file: string): Promise<TokenRecord | undefined> {
    const bytes = await unlessMissing(readFile(file));
    return bytes && parseRecord(decodeText(bytes, undefined, false), place);
  }

  return {
    get: () => withFile(read),
    set: (record) =>
      withFile(async (file) => {
        await read(file);
        await replace(file, `${recordText(record)}\n`);
      }),
    lock: lockBy({
      acquire: (owner) => withFile(async (file) => (await unlessMissing(claim(`${file}.lock`, owner))) ?? false),
      extend: (owner) => withFile((file) => utimes(join(`${file}.lock`, owner), new Date(), new Date())),
      release: (owner) =>
        withFile(async (file) => {
          await rm(join(`${file}.lock`, owner), { force: true });
          await rmdir(`${file}.lock`);
        }),
    }),
  };
}

async function replace(file: string, text: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  const temporary = `${file}.${randomHex(8)}.tmp`;
  try {
    const handle = await open(temporary, "wx", 0o600);
    try {
      await handle.writeFile(text);
      // Without this, a power cut could leave the new name on an empty file.
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, file);
  } finally {
    await rm(temporary, { force: true });
  }
}

/**
 * Each process puts a file of its own in the lock's directory, and has the lock if it then finds no other. An expired
 * one is deleted by its name. With a single lock file, two processes could each delete it and both go on.
 */
async function claim(directory: string, owner: string): Promise<boolean> {
  await mkdir(directory, { recursive: true, mode: 0o700 });
  await writeFile(join(directory, owner), "", { mode: 0o600 });
  const others = (await readdir(directory)).filter((name) => name !== owner);
  if (others.length === 0) return true;
  await rm(join(directory, owner));
  for (const other of others.map((name) => join(directory, name))) {
    // A time far ahead means that the clock was set back.
    if (Math.abs(Date.now() - (await stat(other)).mtimeMs) > leaseTime) await rm(other, { force: true });
  }
  return false;
}

async function unlessMissing<Value>(work: Promise<Value>): Promise<Value | undefined> {
  try {
    return await work;
  } catch (error) {
    if (isObject(error) && error.code === "ENOENT") return undefined;
    throw error;
  }
}
