import { startCall } from "../../core/call-context.js";
import type { Plan } from "../../core/request-plan.js";
import { isRestError, refuse, type ValidationIssue } from "../../errors/rest-error.js";
import { isControlFlow, reasonOf } from "../../errors/thrown.js";
import type { Decoder } from "../../http/decoder.js";
import type { HttpRequest } from "../../http/http-request.js";
import { HttpResponse } from "../../http/http-response.js";
import { toBytes } from "../../platform/bytes.js";
import { hasMethod } from "../../platform/kinds.js";

/** A response that is made up. */
export interface MadeUpResponse {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

const closedTransport = { send: () => refuse("findDrift() sends nothing") };

/** The request as a decoder sees it, with no way to send another. */
export function dryRunRequest(plan: Plan): HttpRequest {
  return startCall({ ...plan, settings: { ...plan.settings, transport: closedTransport } }, {});
}

/** Runs a decoder on a response, reads to the end what it streams, and resolves to its issues. */
export async function dryRun(
  request: HttpRequest,
  decoder: Pick<Decoder<unknown>, "decode" | "streams">,
  { status, headers, body }: MadeUpResponse,
): Promise<readonly ValidationIssue[]> {
  try {
    const value = await decoder.decode(new HttpResponse(request, { status, headers, body: toBytes(body) }));
    if (decoder.streams && isAsyncIterable(value)) for await (const _ of value);
    return [];
  } catch (error) {
    if (isControlFlow(error)) throw error;
    if (isRestError(error) && error.code === "validation" && error.issues.length > 0) return error.issues;
    const start = isRestError(error) ? `${error.method} ${error.url} ` : "";
    return [{ path: [], message: reasonOf(error).replace(start, "") }];
  }
}

function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return hasMethod(value, Symbol.asyncIterator);
}
