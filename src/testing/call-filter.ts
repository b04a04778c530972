import { isMatching, type P } from "ts-pattern";
import { anything, callable, checkOptions, record } from "../errors/option-checks.js";
import { hasMethod } from "../platform/kinds.js";
import { entriesOf, isRecord } from "../platform/records.js";
import { urlText } from "../url/url-value.js";
import type { FakeCall } from "./fake-call.js";

/** Narrows a route or an assertion. Each value is plain or a ts-pattern pattern, and an object may leave fields out. */
export interface CallFilter {
  readonly query?: Readonly<Record<string, unknown>> | undefined;
  /** Names match in any case. */
  readonly headers?: Readonly<Record<string, unknown>> | undefined;
  readonly json?: unknown;
  readonly form?: Readonly<Record<string, unknown>> | undefined;
  readonly when?: ((call: FakeCall) => boolean) | undefined;
}

export function checkFilter(filter: CallFilter): void {
  checkOptions("a filter", filter, {
    query: record,
    headers: record,
    form: record,
    json: anything,
    when: callable,
  });
}

/** The parts of the filter that the call does not meet. */
export function unmet({ query = {}, headers = {}, json, form, when }: CallFilter, call: FakeCall): string[] {
  const lowerCased = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
  const missed = [
    ...unmetFields("query", query, call.query),
    ...unmetFields("header", lowerCased, call.headers),
    ...(form && !call.form ? ["form"] : unmetFields("form field", form ?? {}, call.form ?? {})),
    ...(json === undefined || matches(asJson(json), call.json) ? [] : ["JSON body"]),
  ];
  // A predicate may rely on the rest, such as a body being there.
  return !missed.length && when && !when(call) ? ["predicate"] : missed;
}

function unmetFields(kind: string, patterns: object, fields: Readonly<Record<string, unknown>>): string[] {
  return entriesOf(patterns, kind)
    .filter(([name, pattern]) => {
      const value = Object.hasOwn(fields, name) ? fields[name] : undefined;
      // The wire does not tell a list of one from its member.
      return !matches(asText(pattern), value) && !(typeof value === "string" && matches(asText(pattern), [value]));
    })
    .map(([name]) => `${kind} ${name}`);
}

/** Any value is a pattern: one that is not ts-pattern's own stands for itself. */
function matches(pattern: unknown, value: unknown): boolean {
  return isMatching(pattern as P.Pattern<unknown>)(value);
}

/** Queries, headers and forms hold only text, so `{ page: 2 }` means `"2"`. */
function asText(pattern: unknown): unknown {
  if (Array.isArray(pattern)) return pattern.map(asText);
  const isScalar = typeof pattern === "bigint" || typeof pattern === "boolean" || Number.isFinite(pattern);
  return isScalar ? urlText(pattern, "a filter") : asJson(pattern);
}

/** A date has no fields, so as a pattern it would match any object. It stands for its JSON text. */
function asJson(pattern: unknown): unknown {
  if (Array.isArray(pattern)) return pattern.map(asJson);
  if (hasMethod(pattern, "toJSON")) return pattern.toJSON();
  if (!isRecord(pattern) || Object.getOwnPropertySymbols(pattern).length) return pattern;
  return Object.fromEntries(Object.entries(pattern).map(([name, field]) => [name, asJson(field)]));
}
