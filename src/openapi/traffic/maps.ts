// Some keys look like the names of fields and are data all the same. Only a whole recording tells.
import { isRecord } from "../../platform/records.js";
import { enoughSamples, holdsDocumented, joined, type Shape } from "./shape.js";

/** The usual names of objects whose keys the API's users choose. */
const bagNames =
  /^(meta_?data|labels|annotations|tags|headers|env(ironment)?|variables|custom_?fields)$|[a-z_](By|_by_)\w+$/i;

const maxTexts = 2 ** 20;

export class Evidence {
  /** The values in paths. */
  readonly #pathValues = new Set<string>();
  /** Those, and the short texts in queries and bodies. */
  readonly #texts = new Set<string>();

  addPathValue(value: string): void {
    this.#pathValues.add(value);
    this.addTexts(value);
  }

  addTexts(value: unknown, depth = 0): void {
    if (typeof value === "string" && value.length <= 64 && this.#texts.size < maxTexts) this.#texts.add(value);
    if (depth > 8 || !(Array.isArray(value) || isRecord(value))) return;
    for (const part of Object.values(value)) this.addTexts(part, depth + 1);
  }

  isPathValue(key: string): boolean {
    return this.#pathValues.has(key);
  }

  /** Makes a map of each object in a shape whose keys are data. `name` is that of the field that holds the shape. */
  findMaps(shape: Shape, name = ""): void {
    if (shape.object && (shape.values || this.#isMap(shape.object, name))) {
      const fields = Object.values(shape.object.fields);
      shape.values = fields.reduce((all, field) => joined(all, field), shape.values ?? {});
      delete shape.object;
    }
    for (const [key, field] of Object.entries(shape.object?.fields ?? {})) this.findMaps(field, key);
    for (const inner of [shape.items, shape.values]) if (inner) this.findMaps(inner);
  }

  #isMap({ samples, fields, required }: NonNullable<Shape["object"]>, name: string): boolean {
    const [keys, shapes] = [Object.keys(fields), Object.values(fields)];
    if (keys.length === 0 || shapes.some(holdsDocumented)) return false;
    const isUniform = new Set(shapes.map(kindOf).filter(Boolean)).size <= 1;
    if (!isUniform) return false;
    const areRecords = shapes.every(({ object }) => object);
    const areKnownTexts = keys.every((key) => this.#texts.has(key));
    if (keys.length === 1) return bagNames.test(name) || keys.some((key) => this.#pathValues.has(key));
    const neverRecur = samples > 1 && required.length === 0 && keys.length >= samples;
    return (
      bagNames.test(name) ||
      areKnownTexts ||
      neverRecur ||
      (areRecords && keys.length > 2) ||
      keys.some((key) => this.#pathValues.has(key))
    );
  }
}

/** Equal for the values of one map. */
function kindOf({ scalars = [], items, object, values }: Shape): string {
  const kinds = [...scalars.filter((scalar) => scalar !== "null"), items && "list", values && "map"];
  return [...kinds, object && `{${Object.keys(object.fields).sort()}}`].filter(Boolean).join();
}

/** Objects with the same fields count as samples of each other, as one envelope or entity comes from many operations. */
export function poolSamples(shapes: readonly Shape[]): void {
  const pools = new Map<string, NonNullable<Shape["object"]>[]>();
  function collect({ items, values, object }: Shape): void {
    if (object) {
      const key = JSON.stringify([Object.keys(object.fields).sort(), object.required.toSorted()]);
      pools.set(key, [...(pools.get(key) ?? []), object]);
    }
    for (const inner of [items, values, ...Object.values(object?.fields ?? {})]) if (inner) collect(inner);
  }
  shapes.forEach(collect);
  for (const pool of pools.values()) {
    const samples = Math.min(
      pool.reduce((sum, object) => sum + object.samples, 0),
      enoughSamples,
    );
    for (const object of pool) object.samples = samples;
  }
}
