import { ApiRequest } from "../core/api-request.js";
import type { SendOptions } from "../core/call.js";
import { followLink } from "../core/follow-link.js";
import { type AnyOutcome, type OkValue, okValue } from "../core/outcome.js";
import { RestError, refuse, toRestError } from "../errors/rest-error.js";
import { abortError } from "../http/abort.js";
import type { HttpResponse } from "../http/http-response.js";
import type { NextPage, Pager } from "./pagers.js";

/** Settings of {@link paginate}. */
interface PaginateOptions<Page, Item> extends Pick<SendOptions, "signal"> {
  /** Picks the items out of a page. */
  readonly items: (page: Page) => readonly Item[];
  /** Finds the next page, such as `nextLink()`. */
  readonly next: Pager<Page>;
}

/** The items of all pages. Each loop starts at the first page, and fetches a page only when it gets there. */
export interface Pages<Item, Page = unknown> extends AsyncIterable<Item> {
  /** Whole pages instead of items. */
  pages(): AsyncIterable<Page>;
  /** Collects the items, or only the first `limit`. */
  toArray(limit?: number): Promise<Item[]>;
}

/**
 * Reads a paged collection. A page that is not `ok` throws, and so do pages that loop.
 *
 * @example
 * for await (const row of paginate(request, { items: (page) => page.rows, next: nextLink() })) console.log(row);
 */
export function paginate<Declared, Item>(
  request: ApiRequest<Declared>,
  options: PaginateOptions<OkValue<Declared>, Item>,
): Pages<Item, OkValue<Declared>> {
  if (typeof options.items !== "function" || typeof options.next !== "function") {
    refuse("paginate() needs the functions items and next");
  }
  return {
    async *[Symbol.asyncIterator]() {
      for await (const { items, response } of walk(request, options)) {
        for (const item of items) {
          if (options.signal?.aborted) throw abortError(response.request);
          yield item;
        }
      }
    },
    async *pages() {
      for await (const { page } of walk(request, options)) yield page;
    },
    async toArray(limit = Infinity) {
      const items: Item[] = [];
      if (limit <= 0) return items;
      for await (const item of this) if (items.push(item) >= limit) break;
      return items;
    },
  };
}

async function* walk<Declared, Page, Item>(
  first: ApiRequest<Declared>,
  { items: itemsOf, next, signal }: PaginateOptions<Page, Item>,
): AsyncGenerator<{ page: Page; items: readonly Item[]; response: HttpResponse }> {
  const visited = new Set([urlOf(first)]);
  let request = first;
  let previous: HttpResponse | undefined;
  for (;;) {
    const outcome = (await request.fetchResource({ signal })) as unknown as AnyOutcome;
    const { response } = outcome;
    const page = okValue(outcome) as Page;
    const items = attempt(response, () => {
      const list = itemsOf(page);
      return Array.isArray(list) ? (list as readonly Item[]) : refuse("items() must return an array");
    });
    const query = new URL(urlOf(request)).searchParams;
    // A server that ignores the page parameter repeats itself for ever, under ever new URLs.
    if (items.length && previous && isSameAnswer(previous, response))
      throw loop(response, "is the same as the page before");
    yield { page, items, response };

    const step = attempt(response, () => next(page, { response, query, count: items.length }));
    if (!step) return;
    request = attempt(response, () => advance(request, response, step));
    const key =
      "json" in step ? `${urlOf(request)} ${response.request.call.json.serialize(step.json)}` : urlOf(request);
    if (visited.has(key)) throw loop(response, "leads to a page that has been read");
    visited.add(key);
    previous = "url" in step ? undefined : response;
  }
}

function advance<Declared>(
  request: ApiRequest<Declared>,
  response: HttpResponse,
  step: NextPage,
): ApiRequest<Declared> {
  if ("url" in step) return followLink(request, response, step.url);
  return "query" in step ? request.query(step.query) : request.json(step.json);
}

function urlOf<Declared>(request: ApiRequest<Declared>): string {
  return `${ApiRequest.planOf(request).url}`;
}

function isSameAnswer({ body: first }: HttpResponse, { body: second }: HttpResponse): boolean {
  if (!(first instanceof Uint8Array && second instanceof Uint8Array)) return false;
  return first.length === second.length && first.every((byte, index) => byte === second[index]);
}

function loop(response: HttpResponse, how: string): RestError {
  return new RestError("limit", `${how}: the pages loop`, { response });
}

/** Runs the author's code on a page. */
function attempt<Result>(response: HttpResponse, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw toRestError(error, "usage", "has a page that cannot be followed", { response });
  }
}
