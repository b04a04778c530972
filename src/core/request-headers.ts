import { essenceOf, isOfFormat } from "../http/header-values.js";
import { headerName, headerText } from "../http/headers.js";
import { binaryType, type Payload } from "../payloads/payload.js";
import { entriesOf } from "../platform/records.js";

interface PlannedHeader {
  readonly value: string | null | (() => unknown);
  /** The request's origin when the header was set. The client's own headers have none. */
  readonly origin: string | undefined;
}

export type PlannedHeaders = ReadonlyMap<string, PlannedHeader>;

export function setHeaders(headers: PlannedHeaders, values: unknown, origin?: string): PlannedHeaders {
  const result = new Map(headers);
  for (const [key, value] of entriesOf(values, "headers")) {
    const name = headerName(key);
    if (value === undefined) continue;
    result.set(name, { value: value === null || isFunction(value) ? value : headerText(name, value), origin });
  }
  return result;
}

function isFunction(value: unknown): value is () => unknown {
  return typeof value === "function";
}

/** The headers with each function's value in its place. Nothing if there is no function, which saves most calls a wait. */
export function callHeaders(planned: PlannedHeaders): Promise<PlannedHeaders> | undefined {
  for (const { value } of planned.values()) if (typeof value === "function") return called(planned);
  return undefined;
}

async function called(planned: PlannedHeaders): Promise<PlannedHeaders> {
  const result = new Map<string, PlannedHeader>();
  for (const [name, { value, origin }] of planned) {
    const given = typeof value === "function" ? await value() : value;
    if (given !== undefined) result.set(name, { value: given === null ? given : headerText(name, given), origin });
  }
  return result;
}

/** The headers for one send, with `Accept` and `Content-Type` filled in. */
export function resolveHeaders(
  planned: PlannedHeaders,
  accept: string,
  payload: Payload | undefined,
): Record<string, string> {
  const headers: Record<string, string> = accept ? { accept } : {};
  if (payload) headers["content-type"] = payload.type;
  for (const [name, { value, origin }] of planned) {
    if (typeof value !== "string") delete headers[name];
    else if (name !== "content-type") headers[name] = value;
    else if (payload) headers[name] = contentTypeOf(payload.type, value, origin !== undefined);
  }
  return headers;
}

/** Settles between the body's own type and a `Content-Type` set by hand. */
function contentTypeOf(own: string, byHand: string, isSetOnRequest: boolean): string {
  const [boundary] = /; boundary=.*/.exec(own) ?? [];
  if (boundary) {
    const lacksOnlyBoundary = essenceOf(byHand).startsWith("multipart/") && !/boundary=/i.test(byHand);
    return lacksOnlyBoundary ? byHand + boundary : own;
  }
  // The client's header refines a type, as application/vnd.api+json does, but must not mislabel a form.
  return isSetOnRequest || own === binaryType || isOfFormat(byHand, own) ? byHand : own;
}
