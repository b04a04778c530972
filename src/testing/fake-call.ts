import { refuse } from "../errors/rest-error.js";
import { markCredentialHeaders } from "../errors/secrets.js";
import { charsetOf, essenceOf, isOfFormat } from "../http/header-values.js";
import type { HttpRequest } from "../http/http-request.js";
import { decodeText } from "../platform/text-decoding.js";
import { parseAbsoluteUrl } from "../platform/url-parts.js";
import { parseQuery } from "../url/query.js";
import { decompressedBody } from "./decompressed-body.js";
import { parseMultipart } from "./multipart-form.js";

/** A request as it reached the fake, after all middleware. */
export interface FakeCall {
  readonly method: string;
  readonly url: string;
  readonly path: string;
  /** What the route's `:name` and `*` matched, decoded. */
  readonly params: Readonly<Record<string, string>>;
  /** A name that repeats holds an array. */
  readonly query: Readonly<Record<string, string | string[]>>;
  /** Names are lower case. */
  readonly headers: Readonly<Record<string, string>>;
  /** The body as it was sent. `text`, `json` and `form` are read from it after decompression. */
  readonly bytes: Uint8Array;
  readonly text: string;
  /** The body, if it is labelled as JSON and parses. */
  readonly json: unknown;
  /** The fields, if the body is a URL-encoded or multipart form. */
  readonly form: Readonly<Record<string, string | File | (string | File)[]>> | undefined;
}

/** A call, with what matching and messages need beyond it. */
export interface Received {
  readonly call: FakeCall;
  readonly request: HttpRequest;
  /** The body, decompressed. */
  readonly content: Uint8Array;
}

export async function receive(request: HttpRequest, bytes: Uint8Array): Promise<Received> {
  const { method, url, headers } = request;
  const { pathname, search } = parseAbsoluteUrl(url) ?? refuse("its URL is not plain http(s)");
  const query = grouped(parseQuery(search.slice(1)));
  const type = headers["content-type"] ?? "";
  const content = await decompressedBody(bytes, headers["content-encoding"]);
  const text = decodeText(content, charsetOf(type), false);
  const json = isOfFormat(type, "application/json") ? parseJson(request, content, text) : undefined;
  const form = formOf(type, content, text);
  return {
    request,
    content,
    call: { method, url, path: pathname, params: {}, query, headers, bytes, text, json, form },
  };
}

export function grouped<Value>(entries: Iterable<[string, Value]>): Record<string, Value | Value[]> {
  const groups = new Map<string, [Value, ...Value[]]>();
  for (const [name, value] of entries) {
    const group = groups.get(name);
    if (group) group.push(value);
    else groups.set(name, [value]);
  }
  return Object.fromEntries([...groups].map(([name, values]) => [name, values.length > 1 ? values : values[0]]));
}

/** One line about a call, with its credentials masked. */
export function describeCall({ call, request }: Received): string {
  const isText = call.json !== undefined || /^text\/|urlencoded|xml|yaml/.test(call.headers["content-type"] ?? "");
  markCredentialHeaders(request);
  const body = isText
    ? request.call.mask(call.text.slice(0, 8192)).replace(/\s+/g, " ").slice(0, 200)
    : `(${call.bytes.length} bytes)`;
  return `${call.method} ${request.call.mask(call.url)}${call.bytes.length ? ` ${body}` : ""}`;
}

export function parseJson({ call }: HttpRequest, bytes: Uint8Array, text: string): unknown {
  try {
    return call.json.deserialize({ bytes, charset: undefined, text: () => text });
  } catch {
    return undefined;
  }
}

function formOf(type: string, bytes: Uint8Array, text: string): FakeCall["form"] {
  if (essenceOf(type) === "application/x-www-form-urlencoded") return grouped(parseQuery(text));
  const fields = essenceOf(type) === "multipart/form-data" ? parseMultipart(type, bytes) : undefined;
  return fields && grouped(fields);
}
