import { charsetOf, essenceOf } from "../http/header-values.js";
import { toBytes } from "../platform/bytes.js";
import { fromOctets, toBase64, toOctets } from "../platform/encodings.js";
import { decodeText } from "../platform/text-decoding.js";
import { parseQuery } from "../url/query.js";
import { issuesCredentials } from "./credentials.js";
import { Masking } from "./masking.js";
import { SecretSet } from "./secret-set.js";

type Pairs = { name: string; value: string }[];

/** `text` is absent for a body that was left out. */
type Content = { size: number; mimeType: string; text?: string; encoding?: "base64" };
type Message = { httpVersion: string; headers: Pairs; cookies: never[]; headersSize: number; bodySize: number };

type HarEntry = {
  startedDateTime: string;
  time: number;
  request: Message & { method: string; url: string; queryString: Pairs; postData?: Omit<Content, "size"> };
  /** The status is 0 for a call that got no response. */
  response: Message & { status: number; statusText: string; redirectURL: string; content: Content };
  cache: object;
  timings: { send: number; wait: number; receive: number };
};

/** A recording in HAR 1.2. Save it with `JSON.stringify`. */
export interface Har {
  log: { version: string; creator: { name: string; version: string }; entries: HarEntry[] };
}

export interface CapturedMessage {
  readonly headers: readonly (readonly [name: string, value: string])[];
  /** Decompressed. It is empty if there was none, and `undefined` if it was not kept. */
  readonly body: Uint8Array | undefined;
}

/** One request and its response, with their secrets still in them. */
export interface CapturedCall {
  readonly startedAt: number;
  readonly duration: number;
  readonly method: string;
  readonly url: string;
  readonly status: number;
  readonly request: CapturedMessage;
  readonly response: CapturedMessage;
  readonly mask: (text: string) => string;
}

/** The version of what this writes into HAR, such as `***` for a secret. */
const formatVersion = "1";

/** The calls as HAR, with no cookie, and with each credential masked in all of them. */
export function writeHar(calls: readonly CapturedCall[], knownSecrets: readonly string[]): Har {
  const secrets = new SecretSet();
  for (const secret of knownSecrets) secrets.add(secret);
  const write = (): HarEntry[] => calls.map((call) => entryOf(call, new Masking(secrets, call.mask)));
  // The first pass only finds the secrets. A token may show itself as one after the response that held it.
  write();
  return { log: { version: "1.2", creator: { name: "restface", version: formatVersion }, entries: write() } };
}

function entryOf(call: CapturedCall, masking: Masking): HarEntry {
  const url = masking.url(call.url);
  const requestHeaders = headersOf(call.request, masking, (name, value) => masking.requestHeader(name, value));
  const responseHeaders = headersOf(call.response, masking, (name, value) => masking.responseHeader(name, value));
  const { size, ...postData } = contentOf(call.request, masking, false);
  const content = contentOf(call.response, masking, call.method !== "GET" && issuesCredentials(call.url));
  const message = { httpVersion: "", cookies: [], headersSize: -1 };
  return {
    startedDateTime: new Date(call.startedAt).toISOString(),
    time: call.duration,
    request: {
      ...message,
      method: call.method,
      url,
      headers: requestHeaders,
      queryString: parseQuery(url.replace(/^[^?]*\??/, "")).map(([name, value]) => ({ name, value })),
      bodySize: size,
      ...(size !== 0 && { postData }),
    },
    response: {
      ...message,
      status: call.status,
      statusText: "",
      headers: responseHeaders,
      redirectURL: responseHeaders.find(({ name }) => name === "location")?.value ?? "",
      bodySize: -1,
      content,
    },
    cache: {},
    timings: { send: 0, wait: call.duration, receive: 0 },
  };
}

function headersOf(message: CapturedMessage, masking: Masking, mask: (name: string, value: string) => string): Pairs {
  return message.headers.flatMap(([name, value]) => {
    if (!/^(set-)?cookie2?$/.test(name)) return { name, value: mask(name, value) };
    for (const pair of name.startsWith("set-") ? [value] : value.split(";")) masking.noteCookie(pair);
    return [];
  });
}

function contentOf({ headers, body }: CapturedMessage, masking: Masking, isIssuing: boolean): Content {
  const [, mimeType = ""] = headers.find(([name]) => name === "content-type") ?? [];
  const leftOut = { size: body?.length ?? -1, mimeType };
  if (!body) return leftOut;
  const inBase64 = (bytes: Uint8Array): Content => ({
    size: bytes.length,
    mimeType,
    text: toBase64(bytes),
    encoding: "base64",
  });

  const text = textOf(body, mimeType);
  if (text !== undefined) {
    const maskedText = masking.body(text, isIssuing);
    // With a BOM, or in another charset, only base64 keeps the bytes.
    if (maskedText === text && toBytes(text).length !== body.length) return inBase64(body);
    return { size: toBytes(maskedText).length, mimeType, text: maskedText };
  }
  const octets = toOctets(body);
  const type = essenceOf(mimeType);
  if (/^(multipart|text)\/|xml|json|yaml|form/.test(type)) return inBase64(fromOctets(masking.body(octets, isIssuing)));
  // These formats have fields, which cannot be told apart here.
  const mayHoldCredential = /bson|cbor|msgpack|proto/.test(type) && /passw|secret|token|key/i.test(octets);
  return mayHoldCredential || isIssuing ? leftOut : inBase64(fromOctets(masking.binary(body)));
}

function textOf(body: Uint8Array, type: string): string | undefined {
  try {
    const text = decodeText(body, charsetOf(type));
    return text.includes("\0") ? undefined : text;
  } catch {
    return undefined;
  }
}
