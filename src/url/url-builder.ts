import { refuse } from "../errors/rest-error.js";
import { inspect, maskSecrets } from "../errors/secrets.js";
import { hasMethod, isObject } from "../platform/kinds.js";
import type { RecordOf } from "../platform/records.js";
import { parseAbsoluteUrl } from "../platform/url-parts.js";
import { mergeQuery, type QueryOptions, type QueryValue, setQuery } from "./query.js";
import { expandSafely, hasDotSegment } from "./safe-template.js";
import type { TemplateArguments, TemplateValue } from "./template-values.js";
import { valueIn } from "./uri-template.js";
import { type UrlValue, urlText } from "./url-value.js";

/** An immutable URL. `String(url)` gives its text. */
export class UrlBuilder {
  /** @internal */
  readonly origin: string;
  /** @internal */
  readonly pathText: string;
  /** @internal Without its `?`. */
  readonly queryText: string;
  /** @internal The templates so far, and a `*` for each plain segment. */
  readonly routeText: string;

  /** @internal */
  constructor(origin: string, path: string, query: string, route = "") {
    this.origin = origin;
    this.pathText = path;
    this.queryText = query;
    this.routeText = route;
  }

  /**
   * Appends each argument as exactly one encoded segment. Empty, `.`, `..`, `null`, `undefined` and `NaN` throw.
   *
   * @example
   * base.path("files", "a/b.txt"); // …/files/a%2Fb.txt
   */
  path(...segments: UrlValue[]): UrlBuilder {
    let path = this.pathText;
    for (const segment of segments) path = join(path, encodeSegment(segment));
    return new UrlBuilder(this.origin, path, this.queryText, this.routeText + "/*".repeat(segments.length));
  }

  /**
   * Appends a key or a file's path, whose slashes and empty pieces stay. A piece that is `.` or `..` throws.
   *
   * @example
   * base.subpath("a/b c.txt"); // …/a/b%20c.txt
   */
  subpath(text: string): UrlBuilder {
    const added = urlText(text, "a subpath").split("/").map(encodeURIComponent).join("/");
    if (!added || hasDotSegment(added)) refuse('a subpath cannot be empty, or have "." or ".." as a piece');
    return new UrlBuilder(this.origin, join(this.pathText, added), this.queryText, `${this.routeText}/*`);
  }

  /**
   * Appends an RFC 6570 template. A missing path variable throws, and only `null` leaves `{/id}` out.
   * `template("/")` adds a trailing slash.
   *
   * @example
   * base.template("repos/{owner}/{repo}/issues{?state}", { owner, repo });
   */
  template<Text extends string>(text: Text, ...[values]: TemplateArguments<Text>): UrlBuilder {
    const given = values ?? {};
    const added = expandSafely(text, given, (name) => valueIn(given, name) === null);
    const extendsLastSegment = !added.path || text.startsWith("{.") || text.startsWith("{;");
    const path = extendsLastSegment ? this.pathText + added.path : join(this.pathText, added.path.replace(/^\/+/, ""));
    if (hasDotSegment(path)) refuse(`the template ${text} would leave its path by "." or ".."`);
    const route = join(this.routeText, text.replace(/^\//, ""));
    return new UrlBuilder(this.origin, path, mergeQuery(this.queryText, added.query ?? ""), route);
  }

  /** Sets parameters by name. `undefined` changes nothing, `null` removes, and a list repeats its name. */
  query<Values extends RecordOf<Values, QueryValue>>(values: Values, options?: QueryOptions): UrlBuilder {
    return new UrlBuilder(this.origin, this.pathText, setQuery(this.queryText, values, options), this.routeText);
  }

  /**
   * Follows an RFC 3986 reference. It is the only way to leave the base URL. With `values`, the reference is a
   * template, as servers send them.
   *
   * @example
   * url.resolve(release.upload_url, { name: "app.zip" }); // https://uploads.example.com/assets{?name,label}
   */
  resolve<Values extends RecordOf<Values, TemplateValue | null | undefined>>(
    reference: string | URL,
    values?: Values,
  ): UrlBuilder {
    const target = values ? expandReference(reference, values) : reference;
    return parseUrl(target, `${this}`) ?? refuse("resolve() needs an http(s) URL without a user or password");
  }

  toString(): string {
    return this.origin + this.pathText + (this.queryText && `?${this.queryText}`);
  }

  /** The same as `toString`, so that a URL can stand in a body or a query. */
  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  get route(): string | undefined {
    return this.routeText.includes("{") ? this.routeText.slice(1) : undefined;
  }

  /** @internal */
  [inspect](): string {
    return maskSecrets(`${this}`);
  }
}

/** True for one that another copy of the package has made, too. */
export function isUrlBuilder(value: unknown): value is UrlBuilder {
  return hasMethod(value, "template") && "pathText" in value;
}

/** Parses an http(s) URL that has no user or password. Fragments are never sent. */
export function parseUrl(
  reference: unknown,
  base?: string,
  mapPath = (path: string): string => path,
): UrlBuilder | undefined {
  const text = isObject(reference) && "searchParams" in reference ? reference.href : reference;
  const parts = typeof text === "string" ? parseAbsoluteUrl(text, base) : undefined;
  return parts && new UrlBuilder(parts.origin, mapPath(parts.pathname), parts.search.slice(1));
}

/** The server decides which variables its template has, so `{/id}` is also left out where `values` lacks the name. */
function expandReference(template: string | URL, values: object): string {
  if (typeof template !== "string") refuse("resolve() needs its template as a string");
  const isLeftOut = (name: string): boolean => !(name in values) || valueIn(values, name) === null;
  const { path, query } = expandSafely(template, values, isLeftOut);
  const afterOwnDots = template.replace(/^(\.\.?\/)+/, "");
  if (hasDotSegment(path.slice(template.length - afterOwnDots.length))) {
    refuse('a template would leave its path by "." or ".."');
  }
  return query === undefined ? path : `${path}?${query}`;
}

function encodeSegment(segment: UrlValue): string {
  const needsNoEncoding = Number.isSafeInteger(segment) || (typeof segment === "string" && /^[\w-]+$/.test(segment));
  if (needsNoEncoding) return `${segment}`;
  const text = urlText(segment, "a path segment");
  if (text === "" || text === "." || text === "..") refuse(`a path segment cannot be "${text}"`);
  return encodeURIComponent(text);
}

function join(path: string, segment: string): string {
  return path.endsWith("/") ? path + segment : `${path}/${segment}`;
}
