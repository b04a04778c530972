import { linkText, parseParameterized } from "../http/header-values.js";
import type { HttpResponse } from "../http/http-response.js";
import type { QueryValue } from "../url/query.js";
import type { UrlValue } from "../url/url-value.js";

/** Where the next page is: at a link, or at the same URL with other parameters or another JSON body. */
export type NextPage =
  { readonly url: string } | { readonly query: Readonly<Record<string, QueryValue>> } | { readonly json: unknown };

/**
 * Finds the next page, or returns `undefined` after the last.
 *
 * @example
 * const afterLastId: Pager<Row[]> = (rows) => (rows.length ? { query: { after: rows.at(-1)?.id } } : undefined);
 */
export type Pager<Page> = ((
  page: Page,
  context: {
    readonly response: HttpResponse;
    /** The query that this page was asked for with. */
    readonly query: URLSearchParams;
    /** How many items this page has. */
    readonly count: number;
  },
) => NextPage | null | undefined) & {
  /** Parameters for the first request, where it lacks them. */
  readonly firstQuery?: Readonly<Record<string, QueryValue>>;
};

type Reader<Page, Value> = (page: Page, response: HttpResponse) => Value | null | undefined;

/** Settings of {@link nextPage} and {@link nextOffset}. */
interface CountingOptions<Page> {
  /** What the first request stands for if it lacks the parameter: by default page 1, or offset 0. */
  readonly start?: number | undefined;
  /** Whether another page follows. Without it, pages are read until one is empty. */
  readonly hasMore?: ((page: Page, response: HttpResponse) => boolean) | undefined;
}

/** Follows the `Link` header's `rel="next"` (RFC 8288). */
export function nextLink(): Pager<unknown> {
  return nextUrl((_, response) => {
    const link = parseParameterized(response.header("link") ?? "").find(({ parameters }) => {
      const relations = (parameters.get("rel") ?? "").toLowerCase().split(/\s+/);
      // A link with an anchor speaks of another resource (section 3.2).
      return relations.includes("next") && !parameters.get("anchor");
    });
    return link && linkText(link.value.replace(/^<|>$/g, ""));
  });
}

/** Follows a URL from the body: `nextUrl((page) => page["@odata.nextLink"])`. */
export function nextUrl<Page>(read: Reader<Page, string>): Pager<Page> {
  return (page, { response }) => {
    const url = read(page, response);
    return url ? { url } : undefined;
  };
}

/**
 * Sends a cursor from the body or a header as a query parameter. `null`, `undefined` and `""` mean the end.
 * A cursor may stay the same while its pages change, as a scroll's does.
 */
export function nextCursor<Page>(parameter: string, read: Reader<Page, UrlValue>): Pager<Page> {
  return (page, { response }) => {
    const cursor = read(page, response) ?? "";
    return cursor === "" ? undefined : { query: { [parameter]: cursor } };
  };
}

/** Counts a page number up. The first request is sent with `start`, unless it has the parameter. */
export function nextPage<Page>(parameter: string, options: CountingOptions<Page> = {}): Pager<Page> {
  const { start = 1, hasMore } = options;
  return Object.assign(
    counting(parameter, start, hasMore, () => 1),
    { firstQuery: { [parameter]: start } },
  );
}

/** Moves an offset on by the number of items that came, which may be fewer than were asked for. */
export function nextOffset<Page>(parameter: string, options: CountingOptions<Page> = {}): Pager<Page> {
  return counting(parameter, options.start ?? 0, options.hasMore, (count) => count);
}

function counting<Page>(
  parameter: string,
  start: number,
  hasMore: CountingOptions<Page>["hasMore"],
  step: (count: number) => number,
): Pager<Page> {
  return (page, { response, query, count }) => {
    if (!(hasMore ? hasMore(page, response) : count)) return undefined;
    return { query: { [parameter]: Number(query.get(parameter) ?? start) + step(count) } };
  };
}
