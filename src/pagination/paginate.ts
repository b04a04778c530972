import type { AnyRequest } from "../core/api-request.js";
import type { OkValue } from "../core/outcome.js";
import { checkedRequest, errorForCaller } from "../core/repeating.js";
import type { SendOptions } from "../core/send.js";
import { anything, checkOptions } from "../errors/option-checks.js";
import { refuse } from "../errors/rest-error.js";
import { abortError } from "../platform/abort.js";
import type { PageStep } from "./page-step.js";
import type { Pager } from "./pagers.js";
import { type Visit, type Walk, walk } from "./walk.js";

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
  /** The JSON of the first request, and the step that it starts from if any, so that pages can be a query key. */
  toJSON?(): object;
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
  const first = checkedRequest("paginate()", request);
  const { items, next, signal } = options;
  if (typeof items !== "function" || typeof next !== "function")
    refuse("paginate() needs the functions items and next");
  return pagesOf({ first, items, next, signals: signal ? [signal] : [] });
}

function pagesOf<Declared, Item>(options: Walk<Declared, Item>): ResumablePages<Item, OkValue<Declared>> {
  /** What `pick` makes of each page. */
  async function* each<Value>(
    pick: (visit: Visit<OkValue<Declared>, Item>) => Iterable<Value>,
  ): AsyncGenerator<Value, void> {
    try {
      for await (const visit of walk(options)) for (const value of pick(visit)) yield value;
    } catch (error) {
      throw errorForCaller(options.first, error);
    }
  }

  function* itemsOf({ items, response }: Visit<unknown, Item>): Generator<Item, void> {
    for (const item of items) {
      const signal = options.signals.find(({ aborted }) => aborted);
      if (signal) throw abortError({ ...response.request, signal });
      yield item;
    }
  }

  return {
    [Symbol.asyncIterator]: () => each(itemsOf),
    pages: () => each(({ page }) => [page]),
    steps: () => each(({ page, items, saveNext }) => [{ page, items, next: saveNext() }]),
    async toArray(limit = Infinity) {
      const items: Item[] = [];
      if (limit <= 0) return items;
      for await (const item of each(itemsOf)) if (items.push(item) >= limit) break;
      return items;
    },
    toJSON: () => ({ ...options.first.toJSON(), ...(options.from && { from: options.from }) }),
    with(changes) {
      checkOptions("with()", changes, { from: anything, signal: anything });
      const { from = options.from, signal } = changes;
      return pagesOf({ ...options, from, signals: signal ? [...options.signals, signal] : options.signals });
    },
  };
}
