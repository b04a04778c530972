import { createReadStream, createWriteStream } from "node:fs";
import { link, mkdir, open, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { checkOptions, flag, text } from "../../errors/option-checks.js";
import { refuse, toRestError } from "../../errors/rest-error.js";
import type { Decoder } from "../../http/decoder.js";
import { chunksOfBody } from "../../http/http-response.js";
import { randomHex } from "../../platform/encodings.js";
import { ignore } from "../../platform/functions.js";
import { isObject } from "../../platform/kinds.js";
import { senderOf } from "../resend.js";
import { needsGzipAgain } from "./compressed-files.js";
import { type FileName, fileNameOf } from "./file-name.js";
import { download, sendFirst } from "./resume.js";

/** Where {@link saveTo} writes. */
type SaveToOptions =
  | {
      /** Exactly this file. One that is there is replaced. */
      readonly path: string;
      /**
       * Goes on after a broken connection, with `Range`, for as long as that makes progress. A later call or process
       * goes on from what a failed one has left beside the file. The result is always one version of the file, whole.
       */
      readonly resume?: boolean | undefined;
      readonly directory?: undefined;
    }
  | {
      /** Under the server's name, made safe, and numbered if it is taken. */
      readonly directory: string;
      readonly path?: undefined;
      readonly resume?: false | undefined;
    };

/**
 * Streams the body to a file, which appears only once it is whole. Missing directories are made.
 *
 * @example
 * const { path, size } = await request.receiveWith(saveTo({ directory: "downloads" }), 200).fetchValue();
 */
export function saveTo(options: SaveToOptions): Decoder<{ path: string; size: number }> {
  const rules = { path: text, directory: text, resume: flag };
  checkOptions<{ path?: unknown; directory?: unknown; resume?: unknown }>("saveTo()", options, rules);
  if (!options.path === !options.directory) refuse("saveTo() needs either a path or a directory");
  if (options.resume && !options.path) refuse("saveTo() needs a path to resume, by which it finds the partial file");
  const target = options.path && resolve(options.path);
  const directory = target ? dirname(target) : resolve(options.directory ?? ".");
  const resumed = options.resume && target;
  return {
    accept: ["*/*"],
    streams: true,
    ...(resumed && { send: (request, next) => sendFirst({ request, next }, resumed) }),
    async decode(first) {
      let response = first;
      // In the same directory, as a rename is atomic only within one file system.
      const partial = join(directory, `.${randomHex(16)}.part`);
      const recompressed = `${partial}.gz`;
      try {
        await mkdir(directory, { recursive: true });
        if (resumed) response = await download(first, senderOf(first, "saveTo()"), resumed, partial);
        else await writeFile(partial, chunksOfBody(response), { flag: "wx" });
        const head = await headOf(partial);
        // The caller's name stands, so here it is the bytes that give way.
        if (target && needsGzipAgain(target, head, response)) {
          await pipeline(createReadStream(partial), createGzip(), createWriteStream(recompressed, { flags: "wx" }));
          await rename(recompressed, partial);
        }
        const { size } = await stat(partial);
        if (target) await rename(partial, target);
        return { path: target || (await publish(partial, directory, fileNameOf(response, head))), size };
      } catch (error) {
        throw toRestError(error, "usage", "could not be saved", { response });
      } finally {
        for (const path of [partial, recompressed]) await rm(path, { force: true }).catch(ignore);
      }
    },
  };
}

/** The first bytes of a file, which tell whether it is compressed. */
async function headOf(path: string): Promise<Uint8Array> {
  const file = await open(path);
  try {
    return (await file.read(new Uint8Array(4), 0, 4, 0)).buffer;
  } finally {
    await file.close();
  }
}

/** Gives the file the first free one of `a.txt`, `a (1).txt` and so on. */
async function publish(partial: string, directory: string, { stem, extension }: FileName): Promise<string> {
  for (let copy = 0; ; copy++) {
    const path = join(directory, `${stem}${copy ? ` (${copy})` : ""}${extension}`);
    try {
      await moveUnlessTaken(partial, path);
      return path;
    } catch (error) {
      if (!isObject(error) || error.code !== "EEXIST") throw error;
    }
  }
}

/** Unlike a rename, a hard link fails when the name is taken. Where there are none, the name is claimed first. */
async function moveUnlessTaken(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch {
    await (await open(to, "wx")).close();
    await rename(from, to);
  }
}
