import { RestError } from "../../errors/rest-error.js";

/** Bounds both the aliases in a document and how far they multiply one another. */
const maxAliases = 1000;

interface Anchor {
  value: unknown;
  /** The anchors that the value has aliases of, or `undefined` while it is being read. */
  inner: readonly Anchor[] | undefined;
  /** How often the value stands in the document so far. */
  uses: number;
  /** How often its most repeated part stands in the document for each of those uses. */
  weight: number | undefined;
}

/** A document's named values. An alias shares its value, but whoever walks the result visits it each time. */
export class Anchors {
  readonly #byName = new Map<string, Anchor>();
  readonly #aliased: Anchor[] = [];

  /** Gives the name to the value that `read` returns. */
  define(name: string, read: () => unknown): unknown {
    const anchor: Anchor = { value: undefined, inner: undefined, uses: 1, weight: undefined };
    const aliasesBefore = this.#aliased.length;
    this.#byName.set(name, anchor);
    anchor.value = read();
    anchor.inner = this.#aliased.slice(aliasesBefore);
    return anchor.value;
  }

  resolve(name: string): unknown {
    const anchor = this.#byName.get(name);
    if (!anchor) throw new SyntaxError(`the alias *${name} has no anchor before it`);
    if (!anchor.inner) throw new RestError("limit", `the alias *${name} holds itself`);
    this.#aliased.push(anchor);
    anchor.uses++;
    anchor.weight ??= Math.max(1, ...anchor.inner.map(({ uses, weight = 1 }) => uses * weight));
    if (this.#aliased.length > maxAliases || anchor.uses * anchor.weight > maxAliases) {
      throw new RestError("limit", `it has, or expands to, more than ${maxAliases} aliases`);
    }
    return anchor.value;
  }
}
