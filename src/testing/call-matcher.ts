import { ApiRequest } from "../core/api-request.js";
import type { Plan } from "../core/request-plan.js";
import { refuse } from "../errors/rest-error.js";
import { maskSecrets } from "../errors/secrets.js";
import type { Payload } from "../payloads/payload.js";
import { ignore } from "../platform/ignore.js";
import { decodeText } from "../platform/text-decoding.js";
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

/** Reads the arguments that `on` and the assertions share, up to the filter. */
export function matcherOf(
  first: unknown,
  second: unknown,
  third: unknown,
): { matcher: (filter: CallFilter) => CallMatcher; options: object } {
  if (first instanceof ApiRequest) return { matcher: (filter) => byRequest(first, filter), options: second ?? {} };
  if (typeof first === "function")
    return { matcher: (filter) => byPath("*", "*", { ...filter, when: first as never }), options: second ?? {} };
  if (typeof first !== "string" || typeof second !== "string")
    refuse("the fake needs a method and a path, a request, or a predicate");
  return { matcher: (filter) => byPath(first.toUpperCase(), second, filter), options: third ?? {} };
}

function byPath(method: string, pattern: string, filter: CallFilter): CallMatcher {
  checkFilter(filter);
  const [, origin, path = "", search] = /^(https?:\/\/[^/?]+)?([^?]*)\??(.*)$/is.exec(pattern) ?? [];
  const full = { ...filter, query: { ...grouped(new URLSearchParams(search)), ...filter.query } };
  return {
    description: `${method} ${maskSecrets(pattern)}`,
    compare({ call, request }) {
      // A path may be written from the root, or from the client's base URL.
      const relative = origin ? undefined : restAfter(request.baseUrl.replace(/^.*?\/\/[^/]*|\/$/g, ""), call.path);
      const params =
        matchPath(path, call.path) ?? (relative === undefined ? undefined : matchPath(path, relative || "/"));
      const isThere = params && (!origin || new URL(origin).origin === new URL(call.url).origin);
      return compared({ ...call, params: params ?? {} }, method, isThere ? [] : ["URL"], full);
    },
  };
}

function byRequest(request: ApiRequest<unknown>, filter: CallFilter): CallMatcher {
  checkFilter(filter);
  const plan = ApiRequest.planOf(request);
  const [address = "", search] = `${plan.url}`.split(/\?(.*)/s);
  const query = grouped(new URLSearchParams(search));
  let payload = plan.payload;
  const ready =
    payload instanceof Promise
      ? payload.then((made) => {
          payload = made;
        })
      : undefined;
  ready?.catch(ignore);
  const settled = (): Payload | undefined =>
    payload instanceof Promise
      ? refuse(`the body of ${request} is refused by its schema, or still waits for it: match it by a json filter`)
      : payload;
  return {
    description: `${request}`,
    plan,
    ready,
    compare({ call, request: sent }) {
      // An API key that middleware has added is no part of what the SDK asked for, and the filter judges its own names.
      const isAdded = (name: string, value: unknown): boolean =>
        name in (filter.query ?? {}) || sent.call.mask(`?${name}=${value}`).endsWith("=***");
      const shared = Object.entries(call.query).filter(([name, value]) => name in query || !isAdded(name, value));
      const isThere = restAfter(address, call.url.replace(/\?.*/s, "")) === "";
      return compared(
        call,
        plan.method,
        [
          ...(isThere ? [] : ["URL"]),
          ...(isSameValue(query, Object.fromEntries(shared)) ? [] : ["query"]),
          // A filter on the body takes the place of the request's own.
          ...(filter.json !== undefined ||
          filter.form ||
          !isThere ||
          call.method !== plan.method ||
          hasBody(call, settled(), plan)
            ? []
            : ["body"]),
        ],
        filter,
      );
    },
  };
}

function compared(call: FakeCall, method: string, differences: string[], filter: CallFilter): Comparison {
  const found = [...(method === "*" || method === call.method ? [] : ["method"]), ...differences];
  return { call, differences: [...found, ...unmet(found.length ? { ...filter, when: undefined } : filter, call)] };
}

function hasBody(call: FakeCall, payload: Payload | undefined, plan: Plan): boolean {
  if (!payload) return !call.bytes.length;
  const { body, type, fallback } = payload;
  // Comparing a stream would use it up.
  if (!(body instanceof Uint8Array)) return true;
  const text = (): string => decodeText(body, undefined, false);
  const [, boundary] = /boundary=(.*)/.exec(type) ?? [];
  const [, otherBoundary = ""] = /boundary=(.*)/.exec(call.headers["content-type"] ?? "") ?? [];
  if (boundary) return text().replaceAll(boundary, otherBoundary) === call.text;
  if (isSameValue(body, call.bytes)) return true;
  const isJson = call.json !== undefined && type === plan.settings.json.mediaTypes[0];
  if (isJson && isSameValue(plan.settings.json.deserialize({ bytes: body, charset: undefined, text }), call.json))
    return true;
  return !!fallback && hasBody(call, fallback(), plan);
}
