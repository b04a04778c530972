import { RestError } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import { toBytes } from "../platform/bytes.js";
import { toHex } from "../platform/encodings.js";
import { sha256 } from "../platform/sha256.js";

/** A page that has been read, and what it was asked for with. */
interface ReadPage {
  readonly place: string;
  readonly items: readonly unknown[];
  readonly response: HttpResponse;
}

/** Notices pages that would go on for ever. */
export class LoopGuard {
  readonly #places = new Set<string>();
  /** The digests of the pages that one cursor has given in a row. */
  readonly #scrolled = new Set<string>();
  #previous: ReadPage | undefined;

  /** Call it before a page is handed out. */
  arrived(page: ReadPage): void {
    const previous = this.#previous;
    this.#previous = page;
    this.#places.add(page.place);
    if (previous?.place === page.place) {
      this.#checkScroll(previous, page);
      return;
    }
    this.#scrolled.clear();
    // A server that ignores the page parameter repeats itself under ever new URLs.
    if (previous && page.items.length && isSameBody(previous.response, page.response)) {
      throw loop(page.response, "is the same as the page before");
    }
  }

  /** Call it before the next page is asked for. A cursor may stay where it is, but a link must lead on. */
  leaving(response: HttpResponse, place: string, isLink: boolean): void {
    const isScroll = !isLink && place === this.#previous?.place;
    if (this.#places.has(place) && !isScroll) throw loop(response, "leads to a page that has been read");
    if (isLink) this.#previous = undefined;
  }

  #checkScroll(previous: ReadPage, page: ReadPage): void {
    if (!this.#scrolled.size) this.#scrolled.add(digestOf(previous));
    const digest = digestOf(page);
    if (this.#scrolled.has(digest)) throw loop(page.response, "has the cursor and the items of an earlier page");
    this.#scrolled.add(digest);
  }
}

/** Of the items, as the rest of a page may differ each time, by a timestamp or a request's id. */
function digestOf({ items, response }: ReadPage): string {
  let content: string | Uint8Array;
  try {
    content = response.request.call.json.serialize(items);
  } catch {
    content = response.wholeBody?.bytes ?? "";
  }
  return toHex(sha256(toBytes(content)));
}

function isSameBody(one: HttpResponse, other: HttpResponse): boolean {
  const first = one.wholeBody?.bytes;
  const second = other.wholeBody?.bytes;
  return !!first && first.length === second?.length && first.every((byte, index) => byte === second[index]);
}

function loop(response: HttpResponse, how: string): RestError {
  return new RestError("limit", `${how}: the pages loop`, { response });
}
