import { basename, extname } from "node:path";
import { isRestError } from "../../../errors/rest-error.js";
import { isRecord } from "../../../platform/records.js";
import { isCredentialName } from "../servers-and-security.js";
import type { Cursor, Note } from "../source/cursor.js";
import { roomFor, tooLargeForHeap } from "../source/limits.js";
import type { References } from "../source/references.js";
import { settleCompositions } from "./compositions.js";
import type { Discriminator, SchemaNode } from "./node.js";
import { annotations, blankSchema, type Mutable, readAnnotations, readOwnKeywords } from "./schema-keywords.js";

const conditions = ["not", "if", "then", "else", "contains", "propertyNames"];
const unreadKeywords = ["$dynamicRef", "dependentSchemas", "dependentRequired", "dependencies", "unevaluatedItems"];
/** What a schema takes once it is read, with a margin. */
const bytesPerSchema = 800;
const foldersOfNames = new Set(["schemas", "definitions", "$defs"]);

/** Makes the graph of a document's schemas. A schema is whole only after `finish()`. */
export class SchemaReader {
  readonly #references: References;
  readonly #notes: Note[];
  /** From 3.1 on, the keywords beside a `$ref` apply too. */
  readonly #readsSiblings: boolean;
  readonly #named: Cursor;
  readonly #maxSchemas = roomFor(bytesPerSchema);
  readonly #byValue = new Map<unknown, Mutable<SchemaNode>>();
  // A queue and not recursion, as references chain thousands deep in large documents.
  readonly #queue: [Mutable<SchemaNode>, Cursor][] = [];

  /** `named` is where the document keeps its named schemas. */
  constructor(references: References, notes: Note[], named: Cursor, readsSiblings: boolean) {
    this.#references = references;
    this.#notes = notes;
    this.#named = named;
    this.#readsSiblings = readsSiblings;
  }

  read(start: Cursor): SchemaNode {
    const cursor = this.#skipReferences(start);
    const known = this.#byValue.get(cursor.value);
    if (known) return known;
    const schema = blankSchema(cursor.place);
    schema.name = nameOf(cursor);
    if (cursor.value === false) schema.types = [];
    if (isRecord(cursor.value)) {
      this.#byValue.set(cursor.value, schema);
      if (this.#queue.push([schema, cursor]) > this.#maxSchemas) throw tooLargeForHeap(this.#named.file.name);
    } else if (cursor.exists && typeof cursor.value !== "boolean") {
      this.#notes.push({ place: cursor.place, message: "it is not a schema, so any value is allowed" });
    }
    return schema;
  }

  readIfPresent(cursor: Cursor): SchemaNode | undefined {
    return cursor.exists ? this.read(cursor) : undefined;
  }

  finish(): void {
    for (const [schema, cursor] of this.#queue) this.#fill(schema, cursor);
    const schemas = this.#queue.map(([schema]) => schema);
    for (const schema of schemas) forgetCredentials(schema);
    settleCompositions(schemas, this.#notes, this.#named.file.name);
  }

  /** Passes the references that have no name and add nothing. */
  #skipReferences(start: Cursor): Cursor {
    // This is what reports a cycle of references.
    this.#references.follow(start);
    let cursor = start;
    while (typeof cursor.get("$ref") === "string") {
      const siblings = Object.keys(cursor.record()).filter((key) => key !== "$ref");
      if (nameOf(cursor) || siblings.some((key) => this.#readsSiblings || annotations.includes(key))) break;
      cursor = this.#references.target(String(cursor.get("$ref")), cursor);
    }
    return cursor;
  }

  #fill(schema: Mutable<SchemaNode>, cursor: Cursor): void {
    const note = (message: string): void => void this.#notes.push({ place: schema.place, message });
    const reference = cursor.get("$ref");
    readAnnotations(schema, cursor);
    if (typeof reference === "string") {
      schema.allOf = [this.read(this.#references.target(reference, cursor))];
      if (!this.#readsSiblings) return;
    }
    readOwnKeywords(schema, cursor, note);
    for (const keyword of Object.keys(cursor.record())) {
      this.#fillSubschemas(schema, cursor, keyword);
      if (unreadKeywords.includes(keyword)) note(`${keyword} is passed over`);
    }
    if (cursor.get("discriminator")) schema.discriminator = this.#discriminator(cursor);
  }

  #fillSubschemas(schema: Mutable<SchemaNode>, cursor: Cursor, keyword: string): void {
    const list = (): SchemaNode[] => cursor.items(keyword).map((item) => this.read(item));
    const value = cursor.get(keyword);
    if (keyword === "properties" || keyword === "patternProperties") {
      schema[keyword] = new Map(cursor.fields(keyword).map((field) => [field.key, this.read(field)]));
    } else if (keyword === "allOf" || keyword === "oneOf" || keyword === "anyOf" || keyword === "prefixItems") {
      schema[keyword] = [...schema[keyword], ...list()];
    } else if (keyword === "additionalProperties") {
      schema[keyword] = typeof value === "boolean" ? value : this.readIfPresent(cursor.at(keyword));
    } else if (keyword === "unevaluatedProperties") {
      // Like `additionalProperties` here, it applies to the fields that no member of an `allOf` names.
      if (value !== false) schema.additionalProperties ??= value === true || this.readIfPresent(cursor.at(keyword));
    } else if (keyword === "items") {
      // Older drafts of JSON Schema write a tuple so.
      if (Array.isArray(value)) schema.prefixItems = list();
      else schema.items = this.readIfPresent(cursor.at(keyword));
    } else if (conditions.includes(keyword)) {
      schema.conditions = new Map(schema.conditions).set(keyword, this.read(cursor.at(keyword)));
    }
  }

  #discriminator(cursor: Cursor): Discriminator | undefined {
    const discriminator = cursor.at("discriminator");
    // Swagger 2.0 gives the name alone.
    const propertyName = cursor.text("discriminator") ?? discriminator.text("propertyName");
    if (propertyName === undefined) return undefined;
    const mapping = new Map<string, SchemaNode>();
    for (const entry of discriminator.fields("mapping")) {
      const target = this.#mapped(entry);
      if (target) mapping.set(entry.key, this.read(target));
    }
    const fallback = discriminator.at("defaultMapping");
    const target = fallback.exists ? this.#mapped(fallback) : undefined;
    return { propertyName, mapping, defaultMapping: target && this.read(target) };
  }

  /** A mapping is only a hint, so one that leads nowhere does not break the document. */
  #mapped(entry: Cursor): Cursor | undefined {
    const byName = this.#named.at(String(entry.value));
    if (byName.exists) return byName;
    try {
      return this.#references.target(String(entry.value), entry);
    } catch (error) {
      if (!isRestError(error) || error.code === "limit") throw error;
      this.#notes.push({ place: entry.place, message: `it maps to ${entry.value}, which cannot be found` });
      return undefined;
    }
  }
}

/** A credential that a document gives as a field's default or example must not reach a draft. */
function forgetCredentials({ properties }: SchemaNode): void {
  for (const [name, field] of properties) {
    // In a body, a bare `key` is mostly that of an entry.
    if (!isCredentialName(name) || name === "key") continue;
    const parts: Mutable<SchemaNode>[] = [field, ...field.allOf, ...field.oneOf, ...field.anyOf];
    for (const part of parts.filter(({ values }) => !values)) {
      part.examples = part.examples.filter((example) => typeof example !== "string");
      if (typeof part.default === "string") part.default = undefined;
    }
  }
}

function nameOf({ parent, key, file }: Cursor): string | undefined {
  if (!parent) return basename(file.label, extname(file.label)) || undefined;
  const isAtTopOfOtherFile = !parent.parent && file.label !== "" && key !== "items";
  const isInFolder = foldersOfNames.has(parent.key) && parent.parent?.key !== "properties";
  return isAtTopOfOtherFile || isInFolder ? key : undefined;
}
