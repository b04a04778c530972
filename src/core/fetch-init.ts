import { refuse } from "../errors/rest-error.js";
import type { FetchInit } from "../http/http-request.js";
import { entriesOf } from "../platform/records.js";

/** The standard's options, and those that a platform adds, such as `next` and `cf`. */
export type AnyFetchInit = FetchInit | (FetchInit & { readonly [option: string]: unknown });

const ownOptions = ["method", "headers", "body", "signal"];

export function mergeInit(current: FetchInit | undefined, added: AnyFetchInit): FetchInit {
  const entries = entriesOf(added, "init()'s options").filter(([, value]) => value !== undefined);
  for (const [name] of entries) {
    if (ownOptions.includes(name)) refuse(`init() cannot set the ${name}: a request has its own way`);
  }
  return { ...current, ...Object.fromEntries(entries) };
}
