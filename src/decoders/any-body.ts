import { isRestError } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import { essenceOf } from "../http/header-values.js";
import { bytesDecoder, type RawDecoder, textDecoder } from "./raw-decoders.js";

const jsonType = /[/+-]json\b/;
const textType = /^text\/|json|[/+-](xml|yaml|toml|csv|sql|graphql|javascript|urlencoded|jwt|pem-file)$/;

/**
 * A body that nobody has described, read by its `Content-Type`: parsed JSON, a string, a `Uint8Array`, or `undefined` if
 * it is empty. JSON that does not parse is given as text, and text that does not decode as bytes.
 *
 * @example
 * request.receive(Todo).asJson(200).receiveWith(anyBody(), "default");
 */
export function anyBody(): Decoder<unknown> {
  return anyBodyDecoder;
}

const anyBodyDecoder: RawDecoder<unknown> = {
  kind: "any",
  accept: ["*/*"],
  async decode(response) {
    const bytes = await bytesDecoder.decode(response);
    if (!bytes.length) return undefined;
    const type = essenceOf(response.header("content-type"));
    const asText = (): Promise<unknown> => orElse(textDecoder.decode(response), () => bytes);
    if (jsonType.test(type)) return orElse(response.json(), asText);
    const isText = type ? textType.test(type) : !bytes.some(isBinaryByte);
    return isText ? asText() : bytes;
  },
};

async function orElse(reading: unknown, fallback: () => unknown): Promise<unknown> {
  try {
    return await reading;
  } catch (error) {
    if (isRestError(error) && error.code === "decode") return fallback();
    throw error;
  }
}

/** A control character that text does not hold (WHATWG MIME Sniffing, "binary data byte"). */
function isBinaryByte(byte: number): boolean {
  return byte < 0x20 && ![0x09, 0x0a, 0x0c, 0x0d, 0x1b].includes(byte);
}
