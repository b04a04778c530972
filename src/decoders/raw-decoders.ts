import type { Decoder } from "../http/decoder.js";
import { deserialize, readWhole } from "../http/http-response.js";

/** `kind` tells a built-in decoder, of this copy of the package or another. */
export interface RawDecoder<Value> extends Decoder<Value> {
  readonly kind: "none" | "text" | "bytes" | "stream" | "any";
}

const anyType = ["*/*"];

export const noContentDecoder: RawDecoder<undefined> = { kind: "none", decode: () => undefined };

export const bytesDecoder: RawDecoder<Uint8Array> = {
  kind: "bytes",
  accept: anyType,
  decode: (response) => response.bytes(),
};

export const textDecoder: RawDecoder<string> = {
  kind: "text",
  accept: anyType,
  decode: async (response) =>
    deserialize(response, await readWhole(response), { name: "text", deserialize: (body) => body.text() }),
};

export const streamDecoder: RawDecoder<ReadableStream<Uint8Array>> = {
  kind: "stream",
  accept: anyType,
  streams: true,
  decode: (response) => response.stream(),
};
