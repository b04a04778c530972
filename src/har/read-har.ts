// Reads HAR 1.2 as browsers and proxies save it. Each leaves out other fields, so only what is used is required.
import { isRestError, RestError } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";
import { charsetOf, essenceOf } from "../http/header-values.js";
import { toBytes } from "../platform/bytes.js";
import { fromBase64 } from "../platform/encodings.js";
import { isBytes, isObject } from "../platform/kinds.js";
import { nodeModule } from "../platform/runtime.js";
import { decodeText } from "../platform/text-decoding.js";
import { parseAbsoluteUrl } from "../platform/url-parts.js";
import { jsonCosts } from "../serializers/json/json-memory.js";
import { checkTextMemory, defaultLimit } from "../serializers/limits.js";

export interface RecordedMessage {
  /**
   * By lower-case name. The values of a repeated header are joined by line feeds, as Firefox saves them.
   * `content-type` describes `body`, and the headers about its transfer are left out.
   */
  readonly headers: Readonly<Record<string, string>>;
  /** Decompressed. It is empty if there was none, and `undefined` if there was one that the recording lacks. */
  readonly body: Uint8Array | undefined;
}

export interface RecordedCall {
  /** Where it is in the file, such as `log.entries[3]`. */
  readonly place: string;
  /** In upper case. */
  readonly method: string;
  /** Absolute, and without a user or a fragment. */
  readonly url: string;
  readonly status: number;
  readonly request: RecordedMessage;
  readonly response: RecordedMessage;
}

export interface Recording {
  /** In the file's order. */
  readonly calls: readonly RecordedCall[];
  /** How many entries are no HTTP call with a response: failed or blocked requests, WebSockets and `data:` URLs. */
  readonly skipped: number;
}

type Fields = Record<string, unknown>;

/** Check a file's size against this before reading it. */
export const maxHarBytes = 2 ** 27;
/** For all bodies together, once they are decompressed. */
const maxBodyBytes = 4 * maxHarBytes;

const transferHeaders = new Set(["content-encoding", "content-length", "transfer-encoding"]);

/**
 * Reads a HAR file's bytes, its text, or its parsed JSON. A broken one is a `decode` error with the place and the cause,
 * and one that is too large a `limit` error. `source` names it in those.
 */
export function readHar(har: unknown, source = "the recording"): Recording {
  try {
    const root = typeof har === "string" || isBytes(har) ? parse(har) : har;
    const entries = listAt(objectAt(isObject(root) ? root.log : undefined, "log").entries, "log.entries");
    let bodyBytes = 0;
    const calls = entries.flatMap((entry, index) => {
      const call = callOf(entry, `log.entries[${index}]`);
      bodyBytes += (call?.request.body?.length ?? 0) + (call?.response.body?.length ?? 0);
      if (bodyBytes > maxBodyBytes) throw new RestError("limit", `its bodies hold over ${maxBodyBytes / 2 ** 20} MiB`);
      return call ?? [];
    });
    return { calls, skipped: entries.length - calls.length };
  } catch (cause) {
    const code = isRestError(cause) && cause.code === "limit" ? "limit" : "decode";
    throw new RestError(code, `${source} cannot be read as HAR: ${reasonOf(cause)}`);
  }
}

function parse(file: string | Uint8Array): unknown {
  if (file.length > maxHarBytes) throw new RestError("limit", `it is larger than ${maxHarBytes / 2 ** 20} MiB`);
  const text = typeof file === "string" ? file.replace(/^\uFEFF/, "") : decodeText(file);
  // A body gets half of the heap, as a schema copies it. Far less is copied here.
  checkTextMemory(text, jsonCosts, defaultLimit() * 1.5);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(syntaxProblem(reasonOf(error), text));
  }
}

/** V8 gives either a position or a quotation, which may hold a part of a credential. Both become a line and a column. */
function syntaxProblem(message: string, text: string): string {
  const [, position] = /at position (\d+)/.exec(message) ?? [];
  const [, ellipsis, quotation] = /, (\.*)"(.*)"\.* is not valid JSON/s.exec(message) ?? [];
  const reason = message.replace(/( in JSON)? at position.*|, \.*".*/s, "");
  let offset = position ? Number(position) : text.length;
  if (quotation !== undefined) offset = ellipsis ? text.indexOf(quotation) + 10 : 0;
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return `${reason}, near line ${line}, column ${offset - text.lastIndexOf("\n", offset - 1)}`;
}

function callOf(value: unknown, place: string): RecordedCall | undefined {
  const entry = objectAt(value, place);
  const request = objectAt(entry.request, `${place}.request`);
  const method = textAt(request.method, `${place}.request.method`).trim().toUpperCase();
  const address = textAt(request.url, `${place}.request.url`);
  const response = objectAt(entry.response ?? {}, `${place}.response`);
  const status = Number(response.status ?? 0);
  if (!Number.isInteger(status) || status > 999) throw new Error(`${place}.response.status must be a status code`);
  if (status < 200 || method === "CONNECT" || /^(?!https?:)[a-z][a-z\d+.-]*:/i.test(address)) return undefined;
  const url = parseAbsoluteUrl(address.replace(/^(\w+:\/\/)[^/?#]*@/, "$1"));
  if (!url) throw new Error(`${place}.request.url must be an absolute URL`);
  // For a 304, browsers save the body that they had cached.
  const isBodiless = method === "HEAD" || status === 204 || status === 304;
  return {
    place,
    method,
    url: url.origin + url.pathname + url.search,
    status,
    request: messageOf(request, "postData", `${place}.request`),
    response: messageOf(isBodiless ? { ...response, content: { size: 0 } } : response, "content", `${place}.response`),
  };
}

function messageOf(message: Fields, field: "postData" | "content", place: string): RecordedMessage {
  const headers = new Map<string, string>();
  for (const [given, value] of pairsAt(message.headers, `${place}.headers`)) {
    const name = given.toLowerCase();
    if (!name.startsWith(":")) headers.set(name, headers.has(name) ? `${headers.get(name)}\n${value}` : value);
  }

  const content = objectAt(message[field] ?? {}, `${place}.${field}`);
  const mimeType = typeof content.mimeType === "string" && content.mimeType.includes("/") ? content.mimeType : "";
  const type = headers.get("content-type") ?? mimeType;
  const isBase64 = (content.encoding ?? content._encoding) === "base64";
  // Text has been decoded from its charset, and is UTF-8 here.
  const isRecoded = !isBase64 && (charsetOf(type) ?? "utf-8") !== "utf-8";
  if (type) headers.set("content-type", isRecoded ? `${essenceOf(type)}; charset=utf-8` : type);

  let body = bodyOf(content, isBase64, type, `${place}.${field}`);
  if (body && isBase64 && headers.get("content-encoding") === "gzip") body = gunzipped(body);
  const size = content.size ?? headers.get("content-length") ?? message.bodySize;
  // A size of -1 is unknown. Chromium also gives that for a request with no body, but then has no `postData`.
  const hadBody = Number(size) > 0 || (size === -1 && message[field] !== undefined && content.text === undefined);
  if (body?.length === 0 && hadBody) body = undefined;
  return { headers: Object.fromEntries([...headers].filter(([name]) => !transferHeaders.has(name))), body };
}

function bodyOf(content: Fields, isBase64: boolean, type: string, place: string): Uint8Array | undefined {
  const text = textAt(content.text ?? "", `${place}.text`);
  const params = text ? [] : pairsAt(content.params, `${place}.params`);
  if (params.length) {
    // The fields of a multipart form do not give its bytes.
    return essenceOf(type).startsWith("multipart/") ? undefined : toBytes(`${new URLSearchParams(params)}`);
  }
  try {
    return isBase64 ? fromBase64(text) : toBytes(text);
  } catch {
    throw new Error(`${place}.text is not base64, as its encoding says`);
  }
}

/** HAR asks for decompressed bodies, but some proxies save what was on the wire. */
function gunzipped(body: Uint8Array): Uint8Array | undefined {
  if (body[0] !== 0x1f || body[1] !== 0x8b) return body;
  try {
    return nodeModule("zlib")?.gunzipSync(body, { maxOutputLength: maxHarBytes });
  } catch {
    return undefined;
  }
}

function pairsAt(value: unknown, place: string): [name: string, value: string][] {
  return listAt(value ?? [], place).map((item, index) => {
    const pair = objectAt(item, `${place}[${index}]`);
    return [textAt(pair.name, `${place}[${index}].name`), `${pair.value ?? ""}`];
  });
}

function objectAt(value: unknown, place: string): Fields {
  return isObject(value) && !Array.isArray(value) ? value : invalid(value, place, "an object");
}

function listAt(value: unknown, place: string): unknown[] {
  return Array.isArray(value) ? value : invalid(value, place, "a list");
}

function textAt(value: unknown, place: string): string {
  return typeof value === "string" ? value : invalid(value, place, "a string");
}

function invalid(value: unknown, place: string, expected: string): never {
  throw new Error(value === undefined ? `${place} is missing` : `${place} must be ${expected}`);
}
