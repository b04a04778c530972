import {
  type ApiRequest,
  anyBody,
  nextCursor,
  paginate,
  type RestClient,
  RestInterface,
  type ResumablePages,
  type UrlBuilder,
} from "restface";
import {
  Book,
  BookInput,
  ChangeBookBody,
  ClosedError,
  type JsonPatchOperation,
  ListBooksResponse,
} from "../schemas.js";

export interface ListBooksQuery {
  pageToken?: string | undefined;
  shelves?: string[] | undefined;
}

/** `/books` */
export class BooksInterface extends RestInterface {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("books");
  }

  /** List the books */
  get(query: ListBooksQuery = {}): ApiRequest<{
    200: ListBooksResponse;
    "2xx": ListBooksResponse;
    503: ClosedError | string;
    default: unknown;
  }> {
    return this.buildRequest()
      .get()
      .query(query, { explode: false })
      .header("accept", "application/json, application/problem+json")
      .receive(ListBooksResponse)
      .asJson(200, "2xx")
      .receive(ClosedError)
      .orText()
      .asJson(503)
      .receiveWith(anyBody(), "default");
  }

  /** The items of all pages of `get`. */
  getAll(query: ListBooksQuery = {}): ResumablePages<Book, ListBooksResponse> {
    return paginate(this.get(query), {
      items: (page) => page.books,
      next: nextCursor("pageToken", (page) => page.nextPageToken),
    });
  }
}

/** `/books/{id}` */
export class BookInterface extends RestInterface {
  readonly #id: number;

  constructor(parent: RestClient, id: number) {
    super(parent);
    this.#id = id;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("books", this.#id);
  }

  patch(body: BookInput | JsonPatchOperation[]): ApiRequest<{
    200: Book;
    "2xx": Book;
    503: ClosedError | string;
    default: unknown;
  }> {
    const request = this.buildRequest()
      .patch()
      .header("accept", "application/json, application/problem+json")
      .receive(Book)
      .asJson(200, "2xx")
      .receive(ClosedError)
      .orText()
      .asJson(503)
      .receiveWith(anyBody(), "default");
    if (Array.isArray(body)) {
      return request.json(body, ChangeBookBody).header("content-type", "application/json-patch+json");
    }
    return request.json(body, BookInput).header("content-type", "application/merge-patch+json");
  }
}
