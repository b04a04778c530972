const maxNameLength = 96;

/** Letters and digits that every supported compiler takes in a name: those of Unicode's first plane. */
const separators = /(?:[^\p{L}\p{Nd}]|[^\p{ID_Continue}]|[\u{10000}-\u{10ffff}])+/u;

export const keywords: readonly string[] = `arguments await break case catch class const continue debugger default
  delete do else enum eval export extends false finally for function if implements import in instanceof interface let
  new null package private protected public return static super switch this throw true try typeof undefined var void
  while with yield`.split(/\s+/);

/** What every object inherits, so that a field of this name is never absent. */
export const inheritedNames: ReadonlySet<string> = new Set(Object.getOwnPropertyNames(Object.prototype));

export function isIdentifier(text: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(text);
}

/** `pull-request` and `PULL_REQUEST` are `PullRequest`. It may be empty, or start with a digit. */
export function pascalCase(text: string): string {
  const start = text.slice(0, maxNameLength * 2).normalize("NFKC");
  const words = start.split(separators).filter(Boolean);
  const isShouted = words.length > 1 && start === start.toUpperCase();
  const capitalized = words.map((word) => (isShouted ? word.toLowerCase() : word)).map(capitalize);
  // A change of case may add a combining mark.
  return capitalized.join("").split(separators).join("").slice(0, maxNameLength);
}

function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** The name of a type or schema. It starts with a capital, so no variable can hide it. */
export function typeName(text: string): string {
  const name = pascalCase(text);
  return /^\p{Lu}/u.test(name) ? name : `Schema${name}`;
}

/** The name of a resource's class. Its suffix sets it apart from variables, so a script without capitals will do. */
export function interfaceName(stem: string): string {
  const name = pascalCase(stem);
  return /^\p{L}/u.test(name) ? `${name}Interface` : `Path${name}Interface`;
}

/** The name of a method or variable: `X-Request-ID` is `xRequestID`, and `URLPath` is `urlPath`. */
export function camelCase(text: string, fallback: string): string {
  const leadingCapitals = /^\p{Lu}+?(?=\p{Lu}\p{Ll}{2}|\P{Lu}|$)/u;
  const [first = "", ...others] = text.split(/[-_. ]/).filter(Boolean);
  const start = pascalCase(first).replace(leadingCapitals, (capitals) => capitals.toLowerCase());
  const whole = pascalCase(text);
  const name = start && others.length ? start + whole.slice(start.length) : start || whole.toLowerCase();
  if (!name) return fallback;
  return /^\p{Nd}/u.test(name) ? `_${name}` : name;
}

/** Names that Windows keeps for devices, whatever their extension. */
const deviceName = /^(con|prn|aux|nul|com\d|lpt\d)$/;

/** The name of a file or folder: lower-case ASCII words, so it means the same on every file system. */
export function fileName(text: string): string {
  const words = text
    .replace(/([a-z\d])([A-Z])/g, "$1-$2")
    .toLowerCase()
    .split(/[^a-z\d]+/);
  const name = words.filter(Boolean).join("-").slice(0, 40) || "resource";
  return deviceName.test(name) ? `${name}-resource` : name;
}

/** `Issues` is `Issue`, and `Policies` is `Policy`. A word that is no plain plural stays. */
export function singular(name: string): string {
  if (/(ss|us|is|News|Series|[^a-z]s)$/.test(name)) return name;
  if (/(ss|tus|lias|x|[^a]ch|sh)es$/.test(name)) return name.slice(0, -2);
  if (/[^aeiou]ies$/.test(name) && !/(ovie|ookie)s$/.test(name)) return `${name.slice(0, -3)}y`;
  return name.replace(/s$/, "");
}

/** A scope in which each name is given out once. */
export class Names {
  readonly #taken: Set<string>;
  readonly #lastNumbers = new Map<string, number>();

  constructor(reserved: Iterable<string> = []) {
    this.#taken = new Set(reserved);
  }

  has(name: string): boolean {
    return this.#taken.has(name);
  }

  /** The first of the names that is free, or else the first with a number. */
  claim(first: string, ...others: string[]): string {
    let name = [first, ...others].find((candidate) => !this.has(candidate)) ?? first;
    while (this.has(name)) {
      const number = (this.#lastNumbers.get(first) ?? 1) + 1;
      this.#lastNumbers.set(first, number);
      name = /\d$/.test(first) ? `${first}_${number}` : first + number;
    }
    this.#taken.add(name);
    return name;
  }
}
