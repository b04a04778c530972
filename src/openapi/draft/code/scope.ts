import { refuse } from "../../../errors/rest-error.js";
import { Names } from "./names.js";

/** Something that needs a name. */
export interface Claim {
  /** What it is, in every draft of the document: `POST /pets`, or a place such as `#/components/schemas/Pet`. */
  readonly key: string;
  /** The best first. If all are taken, the first gets a number. */
  readonly candidates: readonly string[];
}

/** Gives each key a name of its own. A key that an earlier draft has named keeps that name. */
export class Scope {
  /** The names so far, by key. */
  readonly given = new Map<string, string>();
  readonly #kept: ReadonlyMap<string, string>;
  readonly #names: Names;
  /** The key that has each kept name, or `undefined` for a name that the draft needs for itself. */
  readonly #owners: Map<string, string | undefined>;

  constructor(reserved: readonly string[] = [], kept: ReadonlyMap<string, string> = new Map()) {
    this.#kept = kept;
    this.#names = new Names([...reserved, ...kept.values()]);
    this.#owners = new Map(reserved.map((name) => [name, undefined]));
  }

  has(name: string): boolean {
    return this.#names.has(name);
  }

  isKept(key: string): boolean {
    return this.#kept.has(key);
  }

  give(key: string, ...candidates: string[]): string {
    const [first = "", ...others] = candidates;
    const name = this.given.get(key) ?? this.#keep(key) ?? this.#names.claim(first, ...others);
    this.given.set(key, name);
    return name;
  }

  /**
   * Names several at once, so that their order does not matter. Each gets its first choice before any gets its second.
   * A tie goes to the shorter key.
   */
  assign(claims: readonly Claim[]): Map<string, string> {
    let waiting = [...claims].sort((a, b) => a.key.length - b.key.length || (a.key < b.key ? -1 : 1));
    for (let choice = 0; waiting.some(({ candidates }) => choice < candidates.length); choice++) {
      for (const { key, candidates } of waiting) {
        const name = candidates[choice];
        if (name !== undefined && !this.has(name)) this.give(key, name);
      }
      waiting = waiting.filter(({ key }) => !this.given.has(key));
    }
    for (const { key, candidates } of waiting) this.give(key, ...candidates);
    return new Map(claims.map(({ key }) => [key, this.give(key)]));
  }

  #keep(key: string): string | undefined {
    const name = this.#kept.get(key);
    if (name === undefined) return undefined;
    if (this.#owners.has(name)) {
      refuse(`${key} cannot be named ${name}, which is the name of ${this.#owners.get(name) ?? "a part of the SDK"}`);
    }
    this.#owners.set(name, key);
    return name;
  }
}
