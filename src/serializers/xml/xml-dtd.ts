import { RestError } from "../../errors/rest-error.js";
import { checkMemory, maxDepth, tooDeep } from "../limits.js";

// saxes steps over a DTD, but every processor must apply the part of it that is in the document (XML 1.0, 5.1).

/** XML 1.0, 2.2. */
export const forbiddenCharacter = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

/** How many characters all of a document's own entities may expand to. */
const maxExpansion = 1_000_000;
/** The memory that an attribute takes in the tree, in bytes. */
const attributeCost = 200;

const predefined = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

const literal = `"[^"]*"|'[^']*'`;
const beforeSubset = new RegExp(`^(?:[^["']|${literal})*\\[`);
/** A reference to a parameter entity, a declaration, or what means nothing here. */
const markup = String.raw`%([^\s%;]+);|<!(ENTITY|ATTLIST|ELEMENT|NOTATION)\s((?:[^>"']|${literal})*)>|<!--.*?-->|<\?.*?\?>|\s+`;
const entityDeclaration = new RegExp(String.raw`^\s*(%\s+)?([^\s"']+)\s+(?:(${literal})\s*$|SYSTEM\s|PUBLIC\s)`);
const attributeDeclaration = String.raw`\s+([^\s"']+)\s+((?:NOTATION\s+)?\([^)]*\)|[A-Z]+)\s+(?:#REQUIRED|#IMPLIED|(?:#FIXED\s+)?(${literal}))`;

interface Attribute {
  readonly isText: boolean;
  /** As it is written, without its quotes. */
  readonly defaultText: string | undefined;
}

interface Element {
  readonly attributes: Map<string, Attribute>;
  /** Expanded when the element first occurs. */
  defaults?: readonly (readonly [name: string, value: string])[];
}

/** The entities and attributes that a document declares. */
export class Dtd {
  /** Their values as written, or `undefined` for an external one. The names of parameter entities start with `%`. */
  readonly #entities = new Map<string, string | undefined>();
  readonly #elements = new Map<string, Element>();
  readonly #maxDefaultCharacters: number;
  readonly #maxMemoryBytes: number;
  #expanded = 0;
  #defaultCharacters = 0;
  #defaultBytes = 0;

  constructor(documentLength: number, maxMemoryBytes: number) {
    this.#maxDefaultCharacters = maxExpansion + 4 * documentLength;
    this.#maxMemoryBytes = maxMemoryBytes;
  }

  /** Takes the text between `<!DOCTYPE` and its `>`. */
  read(doctype: string, isStandalone: boolean): void {
    const [start] = beforeSubset.exec(doctype) ?? [];
    if (start) this.#readDeclarations(doctype.slice(start.length, doctype.lastIndexOf("]")), isStandalone, 0);
  }

  /** The text that `&name;` stands for (4.4). One that is external, or holds markup, is an error. */
  entityText(name: string, isInAttribute: boolean, depth = 0): string {
    const text = predefined.get(name);
    if (text) return text;
    const replacement = name.startsWith("%") ? undefined : this.#replacementOf(name, depth);
    if (replacement === undefined) throw new SyntaxError(`the entity &${name.slice(0, 80)}; is not defined as text`);
    return this.#expand(replacement, isInAttribute, depth + 1);
  }

  /** Adds an element's default attributes, and normalises those whose type is not CDATA (3.3.2 and 3.3.3). */
  complete(name: string, attributes: Record<string, string>): void {
    const element = this.#elements.get(name);
    if (!element) return;
    element.defaults ??= [...element.attributes].flatMap(([key, { defaultText }]) =>
      defaultText === undefined ? [] : [[key, this.#expand(defaultText, true, 0)] as const],
    );
    for (const [key, value] of element.defaults) {
      if (key in attributes) continue;
      this.#countDefault(key, value);
      attributes[key] = value;
    }
    for (const [key, value] of Object.entries(attributes)) {
      if (element.attributes.get(key)?.isText === false) attributes[key] = value.split(" ").filter(Boolean).join(" ");
    }
  }

  /** False at an entity that is not read, which could override the declarations after it (5.1). */
  #readDeclarations(subset: string, isStandalone: boolean, depth: number): boolean {
    const pattern = new RegExp(markup, "ys");
    while (pattern.lastIndex < subset.length) {
      const [, parameter, keyword, body = ""] = pattern.exec(subset) ?? malformed("DTD");
      if (keyword === "ENTITY") this.#declareEntity(body);
      if (keyword === "ATTLIST") this.#declareAttributes(body.trim());
      if (!parameter) continue;
      const inner = this.#replacementOf(`%${parameter}`, depth);
      const isRead = inner !== undefined && this.#readDeclarations(inner, isStandalone, depth + 1);
      if (!isRead && !isStandalone) return false;
    }
    return true;
  }

  /** Here and for attributes, the first declaration of a name counts. */
  #declareEntity(body: string): void {
    const [, percent, name = "", value] = entityDeclaration.exec(body) ?? malformed("ENTITY declaration");
    const key = percent ? `%${name}` : name;
    if (!this.#entities.has(key)) this.#entities.set(key, value?.slice(1, -1));
  }

  #declareAttributes(body: string): void {
    const [name = ""] = body.split(/\s/, 1);
    const element = this.#elements.get(name) ?? { attributes: new Map() };
    this.#elements.set(name, element);
    const pattern = new RegExp(attributeDeclaration, "y");
    for (pattern.lastIndex = name.length; pattern.lastIndex < body.length; ) {
      const [, key = "", type, value] = pattern.exec(body) ?? malformed("ATTLIST declaration");
      if (element.attributes.has(key)) continue;
      element.attributes.set(key, { isText: type === "CDATA", defaultText: value?.slice(1, -1) });
    }
  }

  /** An entity's value with its character references resolved. What they give is read as markup again (4.5). */
  #replacementOf(name: string, depth: number): string | undefined {
    const value = this.#entities.get(name);
    if (value === undefined) return undefined;
    if (value.includes("%")) malformed("entity, with a % in its value");
    if (depth > maxDepth) throw tooDeep();
    this.#expanded += value.length + 1;
    if (this.#expanded > maxExpansion) {
      throw new RestError("limit", `its entities expand past ${maxExpansion} characters`);
    }
    return value.replace(/&#(\w*);/g, (_, digits: string) => characterOf(digits));
  }

  /** In an attribute, white space becomes a space, unless a character reference gives it (3.3.3). */
  #expand(text: string, isInAttribute: boolean, depth: number): string {
    if (text.includes("<"))
      throw new SyntaxError("an entity or an attribute's default holds markup, and not only text");
    const spaced = isInAttribute ? text.replace(/[\t\n\r]/g, " ") : text;
    return spaced.replace(/&(?:([^\s&;]+);)?/g, (_, name: string | undefined) => {
      if (!name) malformed("reference");
      return name.startsWith("#") ? characterOf(name.slice(1)) : this.entityText(name, isInAttribute, depth);
    });
  }

  /** A few declarations can add thousands of attributes to each of many elements. */
  #countDefault(name: string, value: string): void {
    this.#defaultBytes += attributeCost;
    checkMemory(this.#defaultBytes, this.#maxMemoryBytes);
    this.#defaultCharacters += ` ${name}=""`.length + value.length;
    if (this.#defaultCharacters > this.#maxDefaultCharacters) {
      throw new RestError("limit", `its default attributes add more than ${this.#maxDefaultCharacters} characters`);
    }
  }
}

/** Takes what stands between `&#` and `;`. */
function characterOf(digits: string): string {
  const code = /^(x[\da-fA-F]+|\d+)$/.test(digits) ? Number(`0${digits}`) : Infinity;
  const character = code <= 0x10ffff ? String.fromCodePoint(code) : "\0";
  return forbiddenCharacter.test(character) ? malformed("character reference") : character;
}

function malformed(what: string): never {
  throw new SyntaxError(`it has a malformed ${what}`);
}
