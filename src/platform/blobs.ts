import { refuse } from "../errors/rest-error.js";
import { toBytes } from "./bytes.js";
import { chunksOf } from "./chunks.js";
import { readWithFileReader } from "./fallbacks.js";
import { hasMethod } from "./kinds.js";

const sliceSize = 2 ** 20;

/** The bytes of any host's `Blob`. jsdom's and React Native's have no `stream()`. */
export async function* chunksOfBlob(blob: Blob): AsyncGenerator<Uint8Array, void> {
  if (typeof blob.stream === "function") return yield* chunksOf(blob.stream());
  for (let start = 0; start < blob.size; start += sliceSize) {
    yield toBytes(await read(blob.slice(start, Math.min(start + sliceSize, blob.size))));
  }
}

/** Whether the platform's `fetch` knows this value as a `Blob`. It would send any other as the text `[object Blob]`. */
export function isPlatformBlob(value: unknown): value is Blob {
  return hasMethod(value, "stream") && typeof Blob === "function" && value instanceof Blob;
}

function read(blob: Blob): Promise<ArrayBuffer> {
  if (typeof blob.arrayBuffer === "function") return blob.arrayBuffer();
  return readWithFileReader(blob) ?? refuse("this platform cannot read the Blob: pass its bytes");
}
