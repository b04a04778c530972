import { createHash } from "node:crypto";
import type { Decoder } from "restface";
import type { Dist } from "./schemas.js";

/** A tarball's hash is not the published one. */
export class IntegrityError extends Error {
  override readonly name = "IntegrityError";

  readonly expected: readonly string[];
  readonly actual: string;

  constructor(expected: readonly string[], actual: string) {
    super(`the tarball's hash is ${actual}, but ${expected.join(" or ")} was published`);
    this.expected = expected;
    this.actual = actual;
  }
}

/** The value of `dist.integrity` for these bytes. */
export function integrityOf(bytes: Uint8Array): string {
  return `sha512-${createHash("sha512").update(bytes).digest("base64")}`;
}

/** Wraps a streaming decoder, whose stream then fails at its end unless the bytes have the published hash. */
export function verified<Value>(dist: Dist, decoder: Decoder<Value>): Decoder<Value> {
  return {
    ...decoder,
    decode: (response) => decoder.decode(response.with({ body: response.stream().pipeThrough(check(dist)) })),
  };
}

function check(dist: Dist): TransformStream<Uint8Array, Uint8Array> {
  const { algorithm, expected } = strongestHashes(dist);
  const hash = createHash(algorithm);
  return new TransformStream({
    transform(chunk, controller) {
      hash.update(chunk);
      controller.enqueue(chunk);
    },
    flush() {
      const actual = `${algorithm}-${hash.digest("base64")}`;
      if (!expected.includes(actual)) throw new IntegrityError(expected, actual);
    },
  });
}

/** `integrity` is a list, of which only the strongest algorithm counts (Subresource Integrity). SHA-1 comes last. */
function strongestHashes({ integrity = "", shasum }: Dist): { algorithm: string; expected: string[] } {
  const hashes = integrity.split(/\s+/).map((hash) => hash.replace(/\?.*/, ""));
  for (const algorithm of ["sha512", "sha384", "sha256", "sha1"]) {
    const expected = hashes.filter((hash) => hash.startsWith(`${algorithm}-`));
    if (expected.length > 0) return { algorithm, expected };
  }
  return { algorithm: "sha1", expected: [`sha1-${Buffer.from(shasum, "hex").toString("base64")}`] };
}
