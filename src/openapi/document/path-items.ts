import type { Cursor } from "./source/cursor.js";
import type { References } from "./source/references.js";

const methods = new Set(["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"]);

/** An entry of `paths` or `webhooks`. */
export class PathItem {
  readonly path: string;
  /** The entry, and each object that its `$ref` leads through. The fields beside a `$ref` count too, and win. */
  readonly #layers: Cursor[] = [];

  constructor(entry: Cursor, references: References) {
    this.path = entry.key;
    const end = references.follow(entry);
    let layer = entry;
    while (layer.value !== end.value) {
      this.#layers.push(layer);
      layer = references.target(String(layer.get("$ref")), layer);
    }
    this.#layers.push(layer);
  }

  /** The entries of its operations, whose keys are their methods. An entry may be a `$ref`. */
  get operations(): Cursor[] {
    const entries = this.#layers
      .toReversed()
      .flatMap((layer) => [
        ...layer.fields().filter(({ key }) => methods.has(key)),
        ...layer.fields("additionalOperations"),
      ]);
    return [...new Map(entries.map((entry) => [entry.key.toUpperCase(), entry])).values()];
  }

  /** Of two with the same name, the later counts. */
  get parameters(): Cursor[] {
    return this.#layers.toReversed().flatMap((layer) => layer.items("parameters"));
  }

  /** The object that has this field, if any has. */
  ownerOf(key: string): Cursor | undefined {
    return this.#layers.find((layer) => layer.at(key).exists);
  }
}

export function pathItemsOf(paths: Cursor, references: References): PathItem[] {
  const entries = withoutExtensions(references.follow(paths).fields()).filter(({ exists }) => exists);
  return entries.map((entry) => new PathItem(entry, references));
}

/** OpenAPI 3.1's `webhooks`, or the extension that stood for them before. */
export function webhooksOf(root: Cursor): Cursor {
  return root.at(root.at("webhooks").exists ? "webhooks" : "x-webhooks");
}

export function withoutExtensions(fields: readonly Cursor[]): Cursor[] {
  return fields.filter(({ key }) => !key.startsWith("x-"));
}

export function extensionsOf(owner: Cursor): Record<string, unknown> {
  return Object.fromEntries(Object.entries(owner.value ?? {}).filter(([key]) => key.startsWith("x-")));
}
