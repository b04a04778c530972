import type { AnyRequest, ApiRequest } from "../core/api-request.js";
import type { OkValue } from "../core/outcome.js";
import type { SendOptions } from "../core/send.js";
import { anything, checkOptions } from "../errors/option-checks.js";
import { refuse } from "../errors/rest-error.js";
import { abortError } from "../platform/abort.js";
import { hasMethod } from "../platform/kinds.js";
import type { PageStep } from "./page-step.js";
import type { Pager } from "./pagers.js";
import { type Walk, walk } from "./walk.js";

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

/** Pages that can be left, and taken up again in another process. */
export interface ResumablePages<Item, Page = unknown> extends Pages<Item, Page> {
  /** Each page with its items, and the way to the next one, which is `undefined` at the end. */
  steps(): AsyncIterable<{ readonly page: Page; readonly items: readonly Item[]; readonly next: PageStep | undefined }>;
  /** The same pages from a saved `next`, or under one more signal. */
  with(options: {
    readonly from?: PageStep | undefined;
    readonly signal?: AbortSignal | undefined;
  }): ResumablePages<Item, Page>;
}

/**
 * Reads a paged collection. A page that is not `ok` throws, and so do pages that loop.
 *
 * @example
 * for await (const row of paginate(request, { items: (page) => page.rows, next: nextLink() })) console.log(row);
 */
export function paginate<Declared, Item>(
  request: AnyRequest<Declared>,
  options: PaginateOptions<OkValue<Declared>, Item>,
): ResumablePages<Item, OkValue<Declared>> {
  if (!isRequest(request)) refuse("paginate() needs a request that has not been sent");
  const { items, next, signal } = options;
  if (typeof items !== "function" || typeof next !== "function")
    refuse("paginate() needs the functions items and next");
  return pagesOf({ first: request, items, next, signals: signal ? [signal] : [] });
}

function isRequest<Declared>(value: AnyRequest<Declared>): value is ApiRequest<Declared> {
  return hasMethod(value, "fetchResponse");
}

function pagesOf<Declared, Item>(options: Walk<Declared, Item>): ResumablePages<Item, OkValue<Declared>> {
  async function* allItems(): AsyncGenerator<Item, void> {
    for await (const { items, response } of walk(options)) {
      for (const item of items) {
        const signal = options.signals.find(({ aborted }) => aborted);
        if (signal) throw abortError({ ...response.request, signal });
        yield item;
      }
    }
  }
  return {
    [Symbol.asyncIterator]: allItems,
    async *pages() {
      for await (const { page } of walk(options)) yield page;
    },
    async *steps() {
      for await (const { page, items, saveNext } of walk(options)) yield { page, items, next: saveNext() };
    },
    async toArray(limit = Infinity) {
      const items: Item[] = [];
      if (limit <= 0) return items;
      for await (const item of allItems()) if (items.push(item) >= limit) break;
      return items;
    },
    with(changes) {
      checkOptions("with()", changes, { from: anything, signal: anything });
      const { from = options.from, signal } = changes;
      return pagesOf({ ...options, from, signals: signal ? [...options.signals, signal] : options.signals });
    },
  };
}
