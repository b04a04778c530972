import type { Decoder } from "../http/decoder.js";
import { deserialize } from "../http/http-response.js";

const anyType = ["*/*"];

export const noContentDecoder: Decoder<undefined> = { decode: () => undefined };

export const bytesDecoder: Decoder<Uint8Array> = { accept: anyType, decode: (response) => response.bytes() };

export const textDecoder: Decoder<string> = {
  accept: anyType,
  decode: async (response) =>
    deserialize(response, await response.bytes(), { name: "text", deserialize: (body) => body.text() }) as string,
};

export const streamDecoder: Decoder<ReadableStream<Uint8Array>> = {
  accept: anyType,
  streams: true,
  decode: (response) => response.stream(),
};
