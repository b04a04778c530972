import { refuse } from "../errors/rest-error.js";
import { maskSecrets } from "../errors/secrets.js";
import { isPasswordName } from "../har/credentials.js";
import { type RecordedCall, type RecordedMessage, readHar } from "../har/read-har.js";
import { essenceOf, parseParameterized } from "../http/header-values.js";
import { toBytes } from "../platform/bytes.js";
import { toOctets } from "../platform/encodings.js";
import { isObject } from "../platform/kinds.js";
import { decodeText } from "../platform/text-decoding.js";
import { parseQuery } from "../url/query.js";
import { percentDecode } from "../url/url-value.js";
import type { CallMatcher } from "./call-matcher.js";
import { grouped, parseJson, type Received } from "./fake-call.js";
import type { Reply } from "./reply.js";
import { QueuedRoute } from "./route.js";

/** A route for each call of a recording, in its order. */
export function recordedRoutes(har: unknown): QueuedRoute[] {
  return readHar(har).calls.map((recorded) =>
    new QueuedRoute(matcherOf(recorded), true).reply(() => replyOf(recorded)),
  );
}

/** `oauth2()` gets its tokens past all middleware, so no recording has that call. */
export function isTokenRequest({ call }: Received): boolean {
  return call.method === "POST" && call.form?.grant_type !== undefined;
}

export const maskedToken: Reply = { json: { access_token: "***", token_type: "Bearer" } };

function matcherOf({ method, url, request }: RecordedCall): CallMatcher {
  const [, address = "", search = ""] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const segments = segmentsOf(address);
  const query = grouped(parseQuery(search));
  return {
    description: `${method} ${maskSecrets(url)}`,
    compare(received) {
      const { call } = received;
      const sent = sentSegments.get(received) ?? segmentsOf(call.url.replace(/\?.*/s, ""));
      sentSegments.set(received, sent);
      const differences = call.method === method ? [] : ["method"];
      if (!hasSegments(segments, sent)) differences.push("URL");
      else if (!fits(query, call.query)) differences.push("query");
      if (!differences.length && !hasBody(request, received)) differences.push("body");
      return { call, differences };
    },
  };
}

/** A call is compared with every route, and its URL parsed for the first. */
const sentSegments = /* @__PURE__ */ new WeakMap<Received, string[]>();

function segmentsOf(address: string): string[] {
  return address.split("/").map(percentDecode);
}

function hasSegments(recorded: readonly string[], sent: readonly string[]): boolean {
  return recorded.length === sent.length && recorded.every((segment, index) => fitsText(segment, sent[index] ?? ""));
}

function hasBody({ headers, body }: RecordedMessage, { call, content, request }: Received): boolean {
  if (!body) return true;
  const type = headers["content-type"];
  const text = decodeText(body, undefined, false);
  if (call.json !== undefined) return fits(parseJson(request, body, text), call.json);
  if (essenceOf(type) === "application/x-www-form-urlencoded") return fits(grouped(parseQuery(text)), call.form);
  // Chromium leaves out the contents of a form's files.
  const recorded = withoutBoundary(toOctets(body), type).replace(/(filename=".*\r\n.*\r\n\r\n)(?=\r\n--)/g, "$1***");
  // Text in another charset was recorded as UTF-8.
  const sent = [content, toBytes(call.text)].map((bytes) =>
    withoutBoundary(toOctets(bytes), call.headers["content-type"]),
  );
  return sent.some((octets) => fitsText(recorded, octets));
}

function withoutBoundary(octets: string, type = ""): string {
  const boundary = parseParameterized(type)[0]?.parameters.get("boundary");
  return boundary ? octets.replaceAll(`--${boundary}`, "--") : octets;
}

/** Whether a value is the recorded one, but for the order of its fields and for what was masked. */
function fits(recorded: unknown, sent: unknown, name = ""): boolean {
  if (typeof recorded === "string" && typeof sent === "string") return fitsText(recorded, sent);
  if (recorded === 0 && typeof sent === "number" && isPasswordName(name)) return true;
  if (!isObject(recorded) || !isObject(sent)) return recorded === sent;
  const names = Object.keys(recorded);
  if (Array.isArray(recorded) !== Array.isArray(sent) || names.length !== Object.keys(sent).length) return false;
  return names.every((key) => fits(recorded[key], sent[key], key));
}

/** Three or more asterisks stand for any text. */
function fitsText(recorded: string, sent: string): boolean {
  if (recorded === sent) return true;
  if (!recorded.includes("***")) return false;
  const [first = "", ...rest] = recorded.split(/\*{3,}/);
  const last = rest.pop() ?? "";
  let at = first.length;
  for (const piece of rest) {
    at = sent.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return sent.startsWith(first) && sent.slice(at).endsWith(last);
}

function replyOf({ place, status, response }: RecordedCall): Reply {
  const headers = Object.fromEntries(
    Object.entries(response.headers).map(([name, value]) => [name, value.split("\n")]),
  );
  // Browsers save no body for a redirect, and nobody reads one.
  if (!response.body && !(status >= 300 && status < 400)) refuse(`the recording lacks the response's body in ${place}`);
  return { status, headers, bytes: response.body?.length ? response.body : undefined };
}
