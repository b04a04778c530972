import { RestClient, type RestClientConfig, type RestInterface, retry } from "restface";
import { BookInterface, BooksInterface } from "./resources/books.js";
import { SessionInterface } from "./resources/session.js";
import { authentication, type LibraryCredentials } from "./security.js";

/** Library */
export class LibraryClient extends RestClient {
  constructor(config?: Partial<RestClientConfig>, credentials: LibraryCredentials = {}) {
    super(
      {
        baseUrl: "https://library.example.com/v1",
        onMismatch: "warn",
        middleware: [retry(), ...authentication(credentials)],
      },
      config,
    );
  }

  session(): SessionInterface {
    return new SessionInterface(this);
  }

  books(): BooksInterface;
  books(id: number): BookInterface;
  books(...path: [] | [number]): RestInterface {
    if (path.length === 1) return new BookInterface(this, ...path);
    return new BooksInterface(this);
  }
}
