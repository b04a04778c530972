import { refuse } from "../errors/rest-error.js";
import { inspect, maskSecrets } from "../errors/secrets.js";
import type { RecordOf } from "../platform/records.js";
import { mergeQuery, type QueryOptions, type QueryValue, setQuery } from "./query.js";
import type { OptionalIfEmpty, TemplateValues } from "./template-values.js";
import { expandTemplate } from "./uri-template.js";
import { percentOf, type UrlValue, urlText } from "./url-value.js";

/** An immutable URL. `String(url)` gives its text. */
export class UrlBuilder {
  readonly #origin: string;
  readonly #path: string;
  readonly #query: string;
  readonly #route: string;

  /** @internal */
  constructor(origin: string, path: string, query: string, route = "") {
    this.#origin = origin;
    this.#path = path;
    this.#query = query;
    this.#route = route;
  }

  /**
   * Appends each argument as exactly one encoded segment. Empty, `.`, `..`, `null`, `undefined` and `NaN` throw.
   *
   * @example
   * base.path("files", "a/b.txt"); // …/files/a%2Fb.txt
   */
  path(...segments: UrlValue[]): UrlBuilder {
    let path = this.#path;
    for (const segment of segments) {
      path = join(path, encodeSegment(segment));
    }
    return new UrlBuilder(this.#origin, path, this.#query, this.#route + "/*".repeat(segments.length));
  }

  /**
   * Appends an RFC 6570 template. A missing path variable throws, and only `null` leaves `{/id}` out.
   * `template("/")` adds a trailing slash.
   *
   * @example
   * base.template("repos/{owner}/{repo}/issues{?state}", { owner, repo });
   */
  template<Text extends string>(text: Text, ...[values]: OptionalIfEmpty<TemplateValues<Text>>): UrlBuilder {
    const split = `${text}?`.search(/\{?[?#]|\{&/);
    const expand = (part: string, isPath: boolean): string =>
      expandTemplate(part, values ?? {}, (parts, name, value, operator) => {
        if (/[?&#]/.test(operator) || (value === null && /[/.;]/.test(operator))) return parts;
        if (!parts.length || (isPath && parts.includes(""))) refuse(`the template ${text} needs a value for ${name}`);
        // {+name} may span segments, but a value never starts a parameter or a fragment.
        return parts.map((encoded) => encoded.replace(/[?&#]/g, percentOf));
      });
    const added = expand(text.slice(0, split), true);
    const query = expand(text.slice(split), false)
      .replace(/^[?&]+|#.*/g, "")
      .replaceAll("?", "&");
    // {.ext} and {;name} extend the last segment.
    const path = !added || /^\{[.;]/.test(text) ? this.#path + added : join(this.#path, added.replace(/^\/+/, ""));
    if (/\/(\.|%2e){1,2}(\/|$)/i.test(path)) refuse(`the template ${text} would leave its path by "." or ".."`);
    return new UrlBuilder(
      this.#origin,
      path,
      mergeQuery(this.#query, query),
      join(this.#route, text.replace(/^\//, "")),
    );
  }

  /** Sets parameters by name. `undefined` changes nothing, `null` removes, and an array repeats its name. */
  query<Values extends RecordOf<Values, QueryValue>>(values: Values, options?: QueryOptions): UrlBuilder {
    return new UrlBuilder(this.#origin, this.#path, setQuery(this.#query, values, options), this.#route);
  }

  /** Follows an RFC 3986 reference. It is the only way to leave the base URL. */
  resolve(reference: string | URL): UrlBuilder {
    return parseUrl(reference, `${this}`) ?? refuse("resolve() needs an http(s) URL without a user or password");
  }

  toString(): string {
    return this.#origin + this.#path + (this.#query && `?${this.#query}`);
  }

  /** @internal */
  get origin(): string {
    return this.#origin;
  }

  /** @internal */
  get route(): string | undefined {
    return this.#route.includes("{") ? this.#route.slice(1) : undefined;
  }

  /** @internal */
  [inspect](): string {
    return maskSecrets(`${this}`);
  }
}

/** Parses an http(s) URL. One with a user or password is refused, as `fetch` refuses it. Fragments are never sent. */
export function parseUrl(
  reference: unknown,
  base?: string,
  mapPath = (path: string): string => path,
): UrlBuilder | undefined {
  try {
    const { origin, pathname, search, protocol, username, password } = new URL(reference as string, base);
    const isUsable = (typeof reference === "string" || reference instanceof URL) && /^https?:$/.test(protocol);
    return isUsable && !username && !password ? new UrlBuilder(origin, mapPath(pathname), search.slice(1)) : undefined;
  } catch {
    return undefined;
  }
}

function encodeSegment(segment: UrlValue): string {
  if (Number.isSafeInteger(segment) || (typeof segment === "string" && /^[\w-]+$/.test(segment))) return `${segment}`;
  const text = urlText(segment, "a path segment");
  return /^\.{0,2}$/.test(text) ? refuse(`a path segment cannot be "${text}"`) : encodeURIComponent(text);
}

function join(path: string, segment: string): string {
  return path.endsWith("/") ? path + segment : `${path}/${segment}`;
}
