/** An http(s) URL as it is sent. `search` has its `?`, unless it is empty. */
export type UrlParts = Pick<URL, "origin" | "pathname" | "search">;

let isUrlWhole: boolean | undefined;

/** Parses an http(s) URL, or a reference against a base. One with a user or password is invalid, as it is for `fetch`. */
export function parseAbsoluteUrl(reference: string, base?: string): UrlParts | undefined {
  try {
    // React Native's URL joins texts, knows neither dot segments nor encoding, and throws for some bases.
    isUrlWhole ??= new URL("http://a/c/../b").href === "http://a/b";
    if (!isUrlWhole) return parseByHand(reference, base);
    const url = new URL(reference, base);
    const isHttp = url.protocol === "http:" || url.protocol === "https:";
    return isHttp && !url.username && !url.password ? url : undefined;
  } catch {
    return undefined;
  }
}

/** RFC 3986, appendix B. */
const referenceSyntax = /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?/i;

/** A scheme, and a host in ASCII with its port. Whatever two parsers could read differently is invalid. */
const originSyntax = /^https?:\/\/([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/;

/** RFC 3986, 5.2. */
function parseByHand(reference: string, base: string | undefined): UrlParts | undefined {
  const [, scheme, host, path = "", query] = referenceSyntax.exec(reference.trim()) ?? [];
  const from = base ? parseByHand(base, undefined) : undefined;
  if (!scheme && host === undefined) {
    if (!from) return undefined;
    const folder = path.startsWith("/") ? "" : from.pathname.replace(/[^/]*$/, "");
    if (path) return partsOf(from.origin, folder + path, query);
    return query === undefined ? from : partsOf(from.origin, from.pathname, query);
  }
  const origin = `${scheme ?? from?.origin.split(":")[0]}://${host ?? ""}`.toLowerCase();
  if (!originSyntax.test(origin)) return undefined;
  return partsOf(origin.replace(origin.startsWith("https") ? /:443$/ : /:80$/, ""), path, query);
}

function partsOf(origin: string, path: string, query = ""): UrlParts {
  const kept: string[] = [];
  const segments = path.split("/").slice(1);
  for (const [index, segment] of segments.entries()) {
    const dots = segment.replace(/%2e/gi, ".");
    if (dots === "..") kept.pop();
    if (dots !== "." && dots !== "..") kept.push(segment);
    else if (index === segments.length - 1) kept.push("");
  }
  const search = query && `?${encodeUnsafe(query).replaceAll("'", "%27")}`;
  return { origin, pathname: encodeUnsafe(`/${kept.join("/")}`), search };
}

function encodeUnsafe(text: string): string {
  return text.replace(/[^%[\]]+/g, encodeURI);
}
