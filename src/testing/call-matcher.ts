import { type AnyRequest, type ApiRequest, isApiRequest, planOf } from "../core/api-request.js";
import type { Plan } from "../core/request-plan.js";
import { refuse } from "../errors/rest-error.js";
import { maskSecrets } from "../errors/secrets.js";
import { bodyUnder } from "../payloads/charset.js";
import type { Payload } from "../payloads/payload.js";
import { ignore } from "../platform/functions.js";
import { isBytes } from "../platform/kinds.js";
import { decodeText } from "../platform/text-decoding.js";
import { parseAbsoluteUrl } from "../platform/url-parts.js";
import { parseQuery } from "../url/query.js";
import { type CallFilter, checkFilter, unmet } from "./call-filter.js";
import { type FakeCall, grouped, type Received } from "./fake-call.js";
import { matchPath, restAfter } from "./path-pattern.js";
import { isSameValue } from "./same-value.js";

/** How a call compares with a route or an assertion. */
interface Comparison {
  /** What differs. None means a match. */
  readonly differences: readonly string[];
  /** The call, with the `params` of this route. */
  readonly call: FakeCall;
}

export interface CallMatcher {
  readonly description: string;
  /** Set when it was made from a request. */
  readonly plan?: Plan;
  /** Settles when the request's async schema has. */
  readonly ready?: Promise<unknown> | undefined;
  compare(received: Received): Comparison;
}

/** The three ways to say which calls are meant, each with its options last. */
export type CallSelector<Options> =
  | [method: string, path: string, options?: Options | undefined]
  | [request: AnyRequest<unknown>, options?: Options | undefined]
  | [predicate: (call: FakeCall) => boolean, options?: Options | undefined];

/** Reads the arguments that `on` and the assertions share, up to the filter. */
export function matcherOf<Options>(selector: CallSelector<Options>): {
  matcher: (filter: CallFilter) => CallMatcher;
  options: Options | undefined;
} {
  if (isByPath(selector)) {
    const [method, path, options] = selector;
    return { matcher: (filter) => byPath(method.toUpperCase(), path, filter), options };
  }
  const [first, options] = selector;
  if (isApiRequest(first)) return { matcher: (filter) => byRequest(first, filter), options };
  if (typeof first !== "function") refuse("the fake needs a method and a path, a request, or a predicate");
  return { matcher: (filter) => byPath("*", "*", { ...filter, when: first }), options };
}

function isByPath<Options>(selector: CallSelector<Options>): selector is [string, string, (Options | undefined)?] {
  return typeof selector[0] === "string" && typeof selector[1] === "string";
}

function byPath(method: string, pattern: string, filter: CallFilter): CallMatcher {
  checkFilter(filter);
  const [, origin, path = "", search = ""] = /^(https?:\/\/[^/?]+)?([^?]*)\??(.*)$/is.exec(pattern) ?? [];
  const full = { ...filter, query: { ...grouped(parseQuery(search)), ...filter.query } };
  return {
    description: `${method} ${maskSecrets(pattern)}`,
    compare({ call, request }) {
      // A path may be written from the root, or from the client's base URL.
      const relative = origin ? undefined : restAfter(basePathOf(request.baseUrl), call.path);
      const params =
        matchPath(path, call.path) ?? (relative === undefined ? undefined : matchPath(path, relative || "/"));
      const isThere = params && (!origin || parseAbsoluteUrl(origin)?.origin === parseAbsoluteUrl(call.url)?.origin);
      return compared({ ...call, params: params ?? {} }, method, isThere ? [] : ["URL"], full);
    },
  };
}

/** By text, as parsing would encode a `{placeholder}`. It has no trailing slash. */
function basePathOf(baseUrl: string): string {
  return baseUrl.replace(/^https?:\/\/[^/]*/, "").replace(/\/$/, "");
}

function byRequest(request: ApiRequest<unknown>, filter: CallFilter): CallMatcher {
  checkFilter(filter);
  const plan = planOf(request);
  const { origin, pathText, queryText } = plan.url;
  const query = grouped(parseQuery(queryText));
  let { payload } = plan;
  const ready = Promise.resolve(payload).then((made) => {
    payload = made;
  });
  ready.catch(ignore);

  function hasSameQuery({ call, request: sent }: Received): boolean {
    // An API key that middleware has added is no part of what the SDK asked for, and the filter judges its own names.
    const isAdded = (name: string, value: unknown): boolean =>
      name in (filter.query ?? {}) || sent.call.mask(`?${name}=${value}`).endsWith("=***");
    const shared = Object.entries(call.query).filter(([name, value]) => name in query || !isAdded(name, value));
    return isSameValue(query, Object.fromEntries(shared));
  }

  function hasSameBody(received: Received): boolean {
    // A filter on the body takes the place of the request's own.
    if (filter.json !== undefined || filter.form) return true;
    if (payload && "unchecked" in payload) {
      refuse(`the body of ${request} is refused by its schema, or still waits for it: match it by a json filter`);
    }
    return hasBody(received, payload, plan);
  }

  return {
    description: `${request}`,
    plan,
    ready,
    compare(received) {
      const { call } = received;
      const [address = ""] = call.url.split("?");
      const isThere = restAfter(origin + pathText, address) === "";
      const differences = isThere ? [] : ["URL"];
      if (!hasSameQuery(received)) differences.push("query");
      if (isThere && call.method === plan.method && !hasSameBody(received)) differences.push("body");
      return compared(call, plan.method, differences, filter);
    },
  };
}

function compared(call: FakeCall, method: string, differences: string[], filter: CallFilter): Comparison {
  const found = [...(method === "*" || method === call.method ? [] : ["method"]), ...differences];
  return { call, differences: [...found, ...unmet(found.length ? { ...filter, when: undefined } : filter, call)] };
}

function hasBody(received: Received, payload: Payload | undefined, plan: Plan): boolean {
  const { call, content } = received;
  if (!payload) return !call.bytes.length;
  const { body, type, fallback } = payload;
  // Comparing a stream would use it up.
  if (!isBytes(body)) return true;
  const text = (): string => decodeText(body, undefined, false);
  const [, boundary] = /boundary=(.*)/.exec(type) ?? [];
  const [, otherBoundary = ""] = /boundary=(.*)/.exec(call.headers["content-type"] ?? "") ?? [];
  if (boundary) return text().replaceAll(boundary, otherBoundary) === call.text;
  if (isSameValue(bodyUnder(call.headers["content-type"], payload), content)) return true;
  const { json } = plan.settings;
  const isJson = call.json !== undefined && type === json.mediaTypes[0];
  if (isJson && isSameValue(json.deserialize({ bytes: body, charset: undefined, text }), call.json)) return true;
  return !!fallback && hasBody(received, fallback(), plan);
}
