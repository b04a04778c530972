import type { Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import type { ByteReader } from "./byte-reader.js";

/** One of zlib's decompressing streams. */
export type Engine = Transform & Zlib;

export function zlib(): typeof import("node:zlib") {
  return process.getBuiltinModule("node:zlib");
}

/** Decompresses up to the end of one compressed stream, and leaves what follows it unread. */
export async function* run(engine: Engine, input: ByteReader): AsyncGenerator<Uint8Array, void> {
  let last: Uint8Array = new Uint8Array();
  let fed = 0;

  async function feed(): Promise<void> {
    // An engine that leaves bytes over has met the end of its stream.
    while (engine.bytesWritten === fed && !engine.destroyed) {
      const chunk = await input.read();
      if (!chunk) return void engine.end();
      last = chunk;
      fed += chunk.length;
      await new Promise((resolve) => engine.write(chunk, resolve));
    }
  }

  feed().catch((error) => engine.destroy(error));
  yield* engine;
  input.unread(last.subarray(last.length - (fed - engine.bytesWritten)));
}
