/** What the `:name`s and `*` of a pattern stand for in a path, or `undefined` if it does not match. */
export function matchPath(pattern: string, path: string): Record<string, string> | undefined {
  const { expression, names } = compilePath(pattern);
  const found = expression.exec(normalise(path));
  return found ? Object.fromEntries(names.map((name, index) => [name, decode(found[index + 1] ?? "")])) : undefined;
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
  const source = (/^[/*]/.test(path) ? path : `/${path}`).replace(
    /(?<=\/):(\w+)|\*|(?:(?!(?<=\/):\w)[^*])+/g,
    (text, name?: string) => {
      if (!name && text !== "*") return escapeRegExp(normalise(text));
      names.push(name ?? "*");
      return name ? "([^/]+)" : "(.*)";
    },
  );
  return { expression: new RegExp(`^${source}$`), names };
}

/** Decodes each segment, so that a route can be written either way. Only what would be ambiguous stays encoded. */
function normalise(path: string): string {
  return path
    .split("/")
    .map((segment) => decode(segment).replace(/[%/]/g, encodeURIComponent))
    .join("/");
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function escapeRegExp(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}
