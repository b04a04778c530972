import { percentDecode } from "../url/url-value.js";

/** What the `:name`s and `*` of a pattern stand for in a path, or `undefined` if it does not match. */
export function matchPath(pattern: string, path: string): Record<string, string> | undefined {
  const { expression, names } = compilePath(pattern);
  const found = expression.exec(normalise(path));
  return found
    ? Object.fromEntries(names.map((name, index) => [name, percentDecode(found[index + 1] ?? "")]))
    : undefined;
}

/** What follows `prefix` in `text`, if it ends at a segment. A `{placeholder}` stands for the key that has replaced it. */
export function restAfter(prefix: string, text: string): string | undefined {
  const source = prefix
    .split(/\{[\w-]+\}/)
    .map(escapeRegExp)
    .join("[^/]+");
  return new RegExp(`^${source}(/.*|)$`).exec(text)?.[1];
}

/** `:name` is one segment, and `*` is anything. */
function compilePath(path: string): { expression: RegExp; names: string[] } {
  const names: string[] = [];
  const rooted = path.startsWith("/") || path.startsWith("*") ? path : `/${path}`;
  // The separators are captured, so every second piece is one.
  const pieces = rooted.split(/((?<=\/):\w+|\*)/).map((piece, index) => {
    if (index % 2 === 0) return escapeRegExp(normalise(piece));
    names.push(piece.replace(":", ""));
    return piece === "*" ? "(.*)" : "([^/]+)";
  });
  return { expression: new RegExp(`^${pieces.join("")}$`), names };
}

/** Decodes each segment, so that a route can be written either way. Only what would be ambiguous stays encoded. */
function normalise(path: string): string {
  return path
    .split("/")
    .map((segment) => percentDecode(segment).replace(/[%/]/g, encodeURIComponent))
    .join("/");
}

function escapeRegExp(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}
