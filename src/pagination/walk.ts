import type { ApiRequest } from "../core/api-request.js";
import { type OkValue, okValue } from "../core/outcome.js";
import { asRedirectedGet, outcomeOf } from "../core/repeating.js";
import { refuse, toRestError } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import { underSignals } from "../platform/abort.js";
import { type Move, moveOf } from "./link-secrets.js";
import { LoopGuard } from "./loop-guard.js";
import { type PageStep, type Position, restoreStep, saveStep } from "./page-step.js";
import type { NextPage, Pager } from "./pagers.js";
import { parametersOf, urlOf } from "./request-url.js";

export interface Walk<Declared, Item> {
  readonly first: ApiRequest<Declared>;
  readonly items: (page: OkValue<Declared>) => readonly Item[];
  readonly next: Pager<OkValue<Declared>>;
  readonly from?: PageStep | undefined;
  /** The SDK's and the caller's. Any of them stops the walk. */
  readonly signals: readonly AbortSignal[];
}

export interface Visit<Page, Item> {
  readonly page: Page;
  readonly items: readonly Item[];
  readonly response: HttpResponse;
  /** The way to the next page, to be stored. */
  saveNext(): PageStep | undefined;
}

/** Fetches page after page, each only when it is asked for. */
export async function* walk<Declared, Item>(
  options: Walk<Declared, Item>,
): AsyncGenerator<Visit<OkValue<Declared>, Item>, void> {
  const { first, from, signals } = options;
  const guard = new LoopGuard();
  let position: Position<Declared> | undefined = from
    ? restoreStep(first, from)
    : { request: withFirstQuery(first, options.next), names: [] };
  let move: Move | undefined;
  while (position) {
    const current: Position<Declared> = position;
    const outcome = await underSignals(signals, (signal) => outcomeOf(current.request, signal));
    const { response } = outcome;
    const page = okValue<Declared>(outcome);
    const isMismatch = Boolean(outcome.issues?.length);
    // Some servers answer 204 for an empty collection, and some write an empty list as `null`.
    if (isMismatch && response.originalStatus === 204) return;
    const found = attempt(response, () => options.items(page));
    const items = isMismatch && found === null ? [] : found;
    if (!Array.isArray(items)) attempt(response, () => refuse("items() must return an array"));
    guard.arrived({ place: placeOf(current, response), items, response });
    move ??= moveOf(current.request, response);

    // The pager runs once: for a saved step before the page is handed out, and else after it.
    const findNext = once(() => {
      const query = new URLSearchParams(parametersOf(current.request));
      const step = attempt(response, () => options.next(page, { response, query, count: items.length }));
      if (!step) return undefined;
      const next = attempt(response, () => advance(current, response, step));
      guard.leaving(response, placeOf(next, response), "url" in step);
      return next;
    });
    const saveNext = (): PageStep | undefined => {
      const next = findNext();
      return next && attempt(response, () => saveStep(next, { first, response, move }));
    };
    yield { page, items, response, saveNext };
    position = findNext();
  }
}

function withFirstQuery<Declared>(
  request: ApiRequest<Declared>,
  { firstQuery = {} }: Pager<never>,
): ApiRequest<Declared> {
  const given = new Map(parametersOf(request));
  return request.query(Object.fromEntries(Object.entries(firstQuery).filter(([name]) => !given.has(name))));
}

function advance<Declared>(position: Position<Declared>, response: HttpResponse, step: NextPage): Position<Declared> {
  const { request, names } = position;
  if ("url" in step) {
    const linked = request.follow(step.url, response);
    const next = { ...position, request: linked, link: urlOf(linked), names: [] };
    // The link belongs to the result that a redirect has led to, not to the write that made it.
    const hasBecomeGet = response.request.method === "GET" && !`${request}`.startsWith("GET ");
    return hasBecomeGet ? { ...next, request: asRedirectedGet(linked), body: undefined, method: "GET" } : next;
  }
  if ("json" in step) return { ...position, request: request.json(step.json), body: { json: step.json } };
  const changed = Object.keys(step.query).filter((name) => step.query[name] !== undefined);
  return { ...position, request: request.query(step.query), names: [...new Set([...names, ...changed])] };
}

/** What tells one page's request from another's. */
function placeOf<Declared>({ request, body }: Position<Declared>, response: HttpResponse): string {
  return body ? `${urlOf(request)} ${response.request.call.json.serialize(body.json)}` : urlOf(request);
}

/** Runs the author's code on a page. */
function attempt<Result>(response: HttpResponse, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw toRestError(error, "usage", "has a page that cannot be followed", { response });
  }
}

function once<Result>(work: () => Result): () => Result {
  let done: { result: Result } | undefined;
  return () => {
    done ??= { result: work() };
    return done.result;
  };
}
