import { type HeaderValue, headerName, headerText } from "../http/headers.js";
import { isOfFormat } from "../http/media-type.js";
import { entriesOf } from "../http/records.js";
import { binaryType, type Payload } from "../serializers/payload.js";

interface PlannedHeader {
  readonly value: string | null | Extract<HeaderValue, () => unknown>;
  /** The request's origin when the header was set. The client's own headers have none. */
  readonly origin: string | undefined;
}

export type PlannedHeaders = ReadonlyMap<string, PlannedHeader>;

export function setHeaders(headers: PlannedHeaders, values: unknown, origin?: string): PlannedHeaders {
  const result = new Map(headers);
  for (const [key, value] of entriesOf(values, "headers") as [string, HeaderValue][]) {
    const name = headerName(key);
    if (value === undefined) continue;
    result.set(name, {
      value: value === null || typeof value === "function" ? value : headerText(name, value),
      origin,
    });
  }
  return result;
}

/** The headers for one send: functions are called, and `Accept` and `Content-Type` are filled in. */
export async function resolveHeaders(
  planned: PlannedHeaders,
  accept: string,
  payload: Payload | undefined,
): Promise<Record<string, string>> {
  const headers: Record<string, string> = accept ? { accept } : {};
  if (payload) headers["content-type"] = payload.type;
  for (const [name, { value, origin }] of planned) {
    const given = typeof value === "function" ? await value() : value;
    if (given === null) delete headers[name];
    else if (given !== undefined) {
      const text = headerText(name, given);
      if (name !== "content-type") headers[name] = text;
      else if (payload) headers[name] = contentTypeOf(payload.type, text, origin !== undefined);
    }
  }
  return headers;
}

/** Settles between the body's own type and a `Content-Type` set by hand. */
function contentTypeOf(own: string, byHand: string, isSetOnRequest: boolean): string {
  const [boundary] = /; boundary=.*/.exec(own) ?? [];
  if (boundary) return /^multipart\/(?!.*boundary=)/i.test(byHand) ? byHand + boundary : own;
  // The client's header refines a type, as application/vnd.api+json does, but must not mislabel a form.
  return isSetOnRequest || own === binaryType || isOfFormat(byHand, own) ? byHand : own;
}
