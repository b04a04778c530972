import type { Cursor } from "./source/cursor.js";

/** `{name=racks/*}`, where the placeholder shows the segments of its value. */
const placeholderWithPattern = /\{([^{}=]+)=([^{}]*)\}/g;

/** `{+path}`, `{*path}`, `{path+}`, `{path*}`, `{path:path}` and `{path:.*}`, as routers mark a value of several segments. */
const wildcardMark = /^[+*]+|(?<=^[^:]+)[+*]+$|:(path|\.[*+])$/;

/** A key of `paths`, taken apart. Some documents tell operations apart by a `?query` or a `#fragment`. */
export function parsePath(path: string): { template: string; query: [name: string, value: string][] } {
  const [address = ""] = path.split("#");
  const [bare = "", ...query] = address.split("?");
  // RFC 6570's `{?a,b}` leaves its brace behind.
  const template = bare.replace(/\{$/, "").replace(/^\/?/, "/").replace(placeholderWithPattern, "{$1}");
  return { template, query: [...new URLSearchParams(query.join("?"))] };
}

export function placeholdersOf(template: string): string[] {
  return Array.from(template.matchAll(/\{([^{}]+)\}/g), ([, name = ""]) => name);
}

/** The placeholder that a parameter describes. Either may leave out the other's marks, or a constraint as in `{id:int}`. */
export function placeholderFor(name: string, placeholders: readonly string[]): string | undefined {
  const bare = (text: string): string => text.replace(/[=:].*/, "").replace(wildcardMark, "");
  return placeholders.includes(name) ? name : placeholders.find((placeholder) => bare(placeholder) === bare(name));
}

/** Whether the path itself says that a placeholder's value has several segments. */
export function isWildcard(placeholder: string, path: string): boolean {
  const patterns = [...path.matchAll(placeholderWithPattern)].filter(([, name]) => name === placeholder);
  return wildcardMark.test(placeholder) || patterns.some(([, , pattern = ""]) => /\/|\*\*/.test(pattern));
}

/** Whether a path parameter says that the slashes in its value separate segments. */
export function keepsSlashes(parameter: Cursor, schema: Cursor): boolean {
  const flags = ["allowReserved", "x-ms-skip-url-encoding", "x-multi-segment"];
  return flags.some((flag) => parameter.flag(flag)) || hasSegments(schema.text("pattern") ?? "");
}

function hasSegments(pattern: string): boolean {
  const source = pattern.replace(/^\/(\^.*|.*\$|[^/]*)\/[a-z]*$/s, "$1");
  // A URL, an ARN or base64 has slashes too, and is still one segment.
  if (/^[\^(?:]*[a-z]+\??\\?:/i.test(source)) return false;
  const allowed = source.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\(\?<?![^()]*\)/gs, (part) => {
    return /^(\[\^|\(|\[.*\+)/s.test(part) ? "" : part;
  });
  return allowed.includes("/");
}
