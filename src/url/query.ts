import { refuse } from "../errors/rest-error.js";
import { entriesOf, membersOf } from "../platform/records.js";
import { isComposite, percentDecode, percentEncode, type UrlValue, urlText } from "./url-value.js";

/** A query parameter. `undefined` changes nothing, `null` removes it, and an object needs a `style`. */
export type QueryValue = UrlValue | object | null | undefined;

/** How lists and objects are written, in OpenAPI's words. */
export interface QueryOptions {
  /**
   * | style | `{ a: [1, 2] }` | `{ a: { b: 1 } }` |
   * | --- | --- | --- |
   * | none | `a=1&a=2` | an error |
   * | `form` | `a=1&a=2` | `b=1` |
   * | `spaceDelimited` | `a=1%202` | `a=b%201` |
   * | `pipeDelimited` | `a=1%7C2` | `a=b%7C1` |
   * | `deepObject` | `a=1&a=2` | `a[b]=1` |
   * | `brackets` | `a[]=1&a[]=2` | `a[b]=1` |
   */
  readonly style?: "form" | "spaceDelimited" | "pipeDelimited" | "deepObject" | "brackets" | undefined;
  /** True repeats the name, false joins the values: `a=1,2`. The default is false for the delimited styles only. */
  readonly explode?: boolean | undefined;
}

const delimiters: Readonly<Record<string, string>> = {
  form: ",",
  spaceDelimited: "%20",
  pipeDelimited: "%7C",
  deepObject: ",",
  brackets: ",",
};

/** Sets parameters by name in a query string that has no leading `?`. */
export function setQuery(query: string, values: unknown, options: QueryOptions = {}): string {
  const entries = entriesOf(values, "a query or form").filter(([, value]) => value !== undefined);
  const pairs = entries.flatMap(([name, value]) => pairsOf(name, value, options));
  const names = entries.map(([name]) => name);
  return mergeQuery(query, pairs.join("&"), names);
}

/** Appends `added`, after dropping the parameters that it names again, and those in `removed`. */
export function mergeQuery(query: string, added: string, removed: readonly string[] = []): string {
  if (!query) return added;
  const names = new Set([...removed, ...parseQuery(added).map(([name]) => name)]);
  const kept = query.split("&").filter((pair) => {
    const [name] = parsePair(pair);
    const [outerName = ""] = name.split("[");
    return !names.has(name) && !names.has(outerName);
  });
  return (added ? [...kept, added] : kept).join("&");
}

/** The names and values of a query or a form. React Native's `URLSearchParams` loses what follows a second `=`. */
export function parseQuery(query: string): [name: string, value: string][] {
  return query.split("&").filter(Boolean).map(parsePair);
}

function parsePair(pair: string): [name: string, value: string] {
  const [name = "", ...value] = pair.replaceAll("+", " ").split("=");
  return [percentDecode(name), percentDecode(value.join("="))];
}

function pairsOf(name: string, value: unknown, options: QueryOptions): string[] {
  const { style } = options;
  const delimiter = delimiters[style ?? "form"] ?? refuse(`${style} is not a query style`);
  const { explode = delimiter === "," } = options;
  const what = `the parameter ${name}`;
  const encode = (item: unknown): string => percentEncode(urlText(item, what));
  const nests = style === "deepObject" || style === "brackets";

  function joined(items: readonly unknown[]): string[] {
    const texts = items.map(encode);
    if (texts.some((text) => text.includes(delimiter))) refuse(`${what} has an item that holds its style's delimiter`);
    return texts.length ? [`${encode(name)}=${texts.join(delimiter)}`] : [];
  }

  if (value === null || value === undefined) return [];
  if (!isComposite(value)) return [`${encode(name)}=${encode(value)}`];
  const items = membersOf(value);
  if (items) {
    if (!explode) return joined(items);
    return items.flatMap((item, index) => {
      if (nests && isComposite(item)) return pairsOf(`${name}[${index}]`, item, options);
      return `${encode(style === "brackets" ? `${name}[]` : name)}=${encode(item)}`;
    });
  }
  if (!style) refuse(`${what} is an object: give it a toJSON(), or pass a style such as deepObject`);
  const fields = entriesOf(value, what).filter(([, field]) => field !== null && field !== undefined);
  if (nests) return fields.flatMap(([key, field]) => pairsOf(`${name}[${key}]`, field, options));
  return explode ? fields.flatMap(([key, field]) => pairsOf(key, field, {})) : joined(fields.flat());
}
