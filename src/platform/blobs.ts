import { refuse } from "../errors/rest-error.js";
import { chunksOf } from "./chunks.js";
import { slicesOfBlob } from "./fallbacks.js";
import { hasMethod } from "./kinds.js";

/** The bytes of any host's `Blob`. */
export async function* chunksOfBlob(blob: Blob): AsyncGenerator<Uint8Array, void> {
  const source = typeof blob.stream === "function" ? blob.stream() : slicesOfBlob(blob);
  yield* chunksOf(source ?? refuse("this platform cannot read the Blob: pass its bytes"));
}

/** Whether the platform's `fetch` knows this value as a `Blob`. It would send any other as the text `[object Blob]`. */
export function isPlatformBlob(value: unknown): value is Blob {
  return hasMethod(value, "stream") && typeof Blob === "function" && value instanceof Blob;
}
