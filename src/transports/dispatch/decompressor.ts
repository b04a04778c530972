import type { Transform } from "node:stream";
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from "node:zlib";
import type { Connection } from "../exchange.js";

/** Where a body's chunks go: an exchange, or a decompressor in front of one. */
export interface BodySink {
  data(chunk: Uint8Array): boolean;
  end(): void;
  fail(cause: unknown): void;
}

export const acceptEncoding = "gzip, deflate, br";

/** Each layer costs memory before a byte is counted against `maxBodyBytes`. */
const maxCodings = 5;

/** The codings to undo, in the order they were applied. With an unknown one the body stays as it is, as in `fetch`. */
export function codingsOf(contentEncoding: string): string[] {
  const codings = contentEncoding
    .toLowerCase()
    .split(",")
    .map((coding) => coding.trim());
  if (codings.length > maxCodings) throw new Error(`the body has more than ${maxCodings} content codings`);
  return codings.every((coding) => /^(gzip|x-gzip|deflate|br)$/.test(coding)) ? codings : [];
}

/** Undoes one content coding, and passes back-pressure through. */
export class Decompressor implements BodySink, Connection {
  #stream: Transform | undefined;

  constructor(
    private readonly coding: string,
    private readonly sink: BodySink,
    private readonly onDrain: () => void,
  ) {}

  data(chunk: Uint8Array): boolean {
    if (!chunk.length) return true;
    this.#stream ??= this.#open(chunk);
    return this.#stream.write(chunk);
  }

  end(): void {
    // HEAD, 204 and 304 name a coding but have no bytes.
    (this.#stream ?? this.sink).end();
  }

  fail(cause: unknown): void {
    this.sink.fail(cause);
  }

  resume(): void {
    this.#stream?.resume();
  }

  cancel(): void {
    this.#stream?.destroy();
  }

  #open([first = 0]: Uint8Array): Transform {
    // "deflate" means the zlib format, whose first byte names method 8 (RFC 1950). Some servers leave that wrapper out.
    const inflate = (first & 0x0f) === 8 ? createInflate : createInflateRaw;
    const stream = (
      this.coding === "br" ? createBrotliDecompress : this.coding === "deflate" ? inflate : createGunzip
    )();
    return stream
      .on("data", (chunk) => this.sink.data(chunk) || stream.pause())
      .on("drain", this.onDrain)
      .on("end", () => this.sink.end())
      .on("error", (error) => this.fail(error));
  }
}
