import { type ApiRequest, nextOffset, type Pages, paginate, type RestClient, type UrlBuilder } from "restface";
import { type ErrorOutcomes, RegistryResource } from "./resource.js";
import { SearchPage, type SearchResult } from "./schemas.js";

/** Which results to fetch. */
export interface SearchOptions {
  /** How many a page has: 20 by default, and 250 at most. */
  size?: number | undefined;
  /** How many to skip. */
  from?: number | undefined;
}

/** The packages that match a text. */
export class SearchInterface extends RegistryResource {
  readonly #text: string;

  constructor(parent: RestClient, text: string) {
    super(parent);
    this.#text = text;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("-", "v1", "search").query({ text: this.#text });
  }

  /** One page of results. */
  page(options: SearchOptions = {}): ApiRequest<ErrorOutcomes & { 200: SearchPage }> {
    return this.request().query(options).receive(SearchPage).asJson(200);
  }

  /** Every result, fetched as it is read. `total` cannot be trusted, so an empty page is the end. */
  all({ signal, ...options }: SearchOptions & { signal?: AbortSignal } = {}): Pages<SearchResult, SearchPage> {
    return paginate(this.page(options), { items: (page) => page.objects, next: nextOffset("from"), signal });
  }
}
