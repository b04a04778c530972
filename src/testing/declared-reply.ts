import type { Plan } from "../core/request-plan.js";
import { bytesDecoder, noContentDecoder, textDecoder } from "../decoders/raw-decoders.js";
import { ValueDecoder } from "../decoders/value-decoder.js";
import { RestError, refuse } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";
import type { HttpRequest } from "../http/http-request.js";
import { HttpResponse } from "../http/http-response.js";
import { selectRange } from "../http/status-pattern.js";
import { toBytes } from "../platform/bytes.js";
import type { Reply } from "./reply.js";
import { isSameValue } from "./same-value.js";

const wayOut =
  "Use a raw reply with what the server would send, such as reply({ status, json }) or reply({ status, stream })";

/** Writes a value in the format that is declared for its status. What cannot be written at all throws at once. */
export function declaredReply(
  plan: Plan,
  status: number,
  value: unknown,
): (request: HttpRequest) => Reply | Promise<Reply> {
  const { decoder } =
    selectRange(plan.declarations, status) ?? refuse(`the request does not declare ${status}. ${wayOut}`);
  if (decoder === noContentDecoder) return () => ({});
  if (decoder === textDecoder) return () => ({ text: value as string });
  if (decoder === bytesDecoder) return () => ({ bytes: value as Uint8Array });
  if (!(decoder instanceof ValueDecoder)) {
    refuse(
      `${status} is declared as ${decoder.streams ? "a stream" : "a decoder's own value"}, which cannot be written back. ${wayOut}`,
    );
  }
  return (request) => writeAndReadBack(decoder, request, status, value);
}

async function writeAndReadBack(
  decoder: ValueDecoder<unknown>,
  request: HttpRequest,
  status: number,
  value: unknown,
): Promise<Reply> {
  const [format] = decoder.serializers as [ValueDecoder<unknown>["serializers"][number]];
  const headers = { "content-type": format.mediaTypes[0] };
  const lost = (reason: string, cause?: unknown): RestError =>
    new RestError(
      "usage",
      `the value for ${status} does not survive being written as ${format.name} and read back, as with a one-way transform (${reason}). ${wayOut}`,
      { cause },
    );
  let bytes: Uint8Array;
  let readBack: unknown;
  try {
    bytes = toBytes(format.serialize(await inputFor(decoder.schema, value)));
    readBack = await decoder.decode(new HttpResponse(request, { status, headers, body: bytes }));
  } catch (cause) {
    throw lost(reasonOf(cause).replace(/^.*? answered \d+ /, "it comes back "), cause);
  }
  if (!isSameValue(value, readBack, true)) throw lost("it comes back changed");
  return { bytes, headers };
}

/** zod can run a codec backwards. For any other schema, the value is the best guess at its own input. */
async function inputFor(schema: object | undefined, value: unknown): Promise<unknown> {
  try {
    return (await (schema as { encodeAsync?(value: unknown): unknown } | undefined)?.encodeAsync?.(value)) ?? value;
  } catch {
    return value;
  }
}
