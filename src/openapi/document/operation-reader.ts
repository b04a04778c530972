import { tokenSyntax } from "../../http/headers.js";
import { formatOf } from "./media.js";
import type { Content, FieldEncoding, Operation, Parameter, RequestBody, ResponseNode } from "./model.js";
import { extensionsOf, type PathItem, withoutExtensions } from "./path-items.js";
import { isWildcard, keepsSlashes, parsePath, placeholderFor, placeholdersOf } from "./path-templates.js";
import { blankSchema } from "./schema/schema-keywords.js";
import type { SchemaReader } from "./schema/schema-reader.js";
import type { OperationFilter } from "./selection.js";
import { securityOf, serversOf } from "./servers-and-security.js";
import type { Cursor, Note } from "./source/cursor.js";
import type { References } from "./source/references.js";

const locations = ["path", "query", "header", "cookie"] as const;
const statusClasses = ["1xx", "2xx", "3xx", "4xx", "5xx", "default"] as const;

/** Reads the operations of an OpenAPI 3 document. */
export class OperationReader {
  readonly #references: References;
  readonly #schemas: SchemaReader;
  readonly #notes: Note[];

  constructor(references: References, schemas: SchemaReader, notes: Note[]) {
    this.#references = references;
    this.#schemas = schemas;
    this.#notes = notes;
  }

  readAll(items: readonly PathItem[], root: Cursor, isKept: OperationFilter): Operation[] {
    return items.flatMap((item) =>
      item.operations.flatMap((entry) => {
        if (!isKept(item.path, entry.key)) return [];
        if (tokenSyntax.test(entry.key)) return this.#operation(item, entry, root);
        this.#note(entry, "it is no HTTP method, so this operation is passed over");
        return [];
      }),
    );
  }

  #operation(item: PathItem, entry: Cursor, root: Cursor): Operation {
    const operation = this.#object(entry);
    const { path } = item;
    const { template, query } = parsePath(path);
    const parameters = this.#parameters(item, template, operation);
    const isParameter = (name: string): boolean => parameters.some((one) => one.in === "query" && one.name === name);
    const ownServers = serversOf(operation);
    this.#passOver(operation, "callbacks");
    if (operation.value !== entry.value && entry.fields().length > 1) {
      this.#note(entry, "the fields beside an operation's $ref are passed over");
    }
    return {
      place: entry.place,
      method: entry.key.toUpperCase(),
      path,
      template,
      fixedQuery: query.filter(([name, value]) => !isParameter(name) && !/[{}]/.test(name + value)),
      operationId: operation.text("operationId"),
      summary: operation.text("summary") ?? item.ownerOf("summary")?.text("summary"),
      description: operation.text("description"),
      tags: operation.texts("tags"),
      deprecated: operation.flag("deprecated"),
      servers: ownServers.length > 0 ? ownServers : serversOf(item.ownerOf("servers") ?? operation),
      parameters,
      body: this.#body(operation.at("requestBody")),
      responses: withoutExtensions(operation.fields("responses")).flatMap((response) => this.#response(response)),
      security: securityOf(operation) ?? securityOf(root),
      extensions: extensionsOf(operation),
    };
  }

  #parameters(item: PathItem, template: string, operation: Cursor): Parameter[] {
    const placeholders = placeholdersOf(template);
    const merged = new Map<string, Parameter>();
    for (const entry of [...item.parameters, ...operation.items("parameters")]) {
      const parameter = this.#listed(this.#object(entry), placeholders);
      if (!parameter) continue;
      const name = parameter.in === "header" ? parameter.name.toLowerCase() : parameter.name;
      merged.set(`${parameter.in} ${name}`, parameter);
    }
    for (const name of placeholders) {
      const parameter = merged.get(`path ${name}`) ?? {
        ...this.#parameter(operation.at("parameters"), name, "path"),
        schema: { ...blankSchema(operation.place), types: ["string" as const] },
      };
      merged.set(`path ${name}`, isWildcard(name, item.path) ? { ...parameter, keepsSlashes: true } : parameter);
    }
    return [...merged.values()];
  }

  #listed(cursor: Cursor, placeholders: readonly string[]): Parameter | undefined {
    const [name, place] = [cursor.text("name"), cursor.text("in")];
    if (name === undefined) throw cursor.error("a parameter needs a name");
    if (place === undefined) throw cursor.error(`the parameter ${name} needs "in", such as "query"`);
    if (place === "querystring") return this.#wholeQuery(cursor, name);
    const location = locations.find((known) => known === place);
    if (!location) return this.#note(cursor, `a parameter cannot be in "${place}", so ${name} is passed over`);
    if (name === "") return this.#note(cursor, "a parameter with an empty name is passed over");
    if (location !== "path") return this.#parameter(cursor, name, location);
    const placeholder = placeholderFor(name, placeholders);
    return placeholder ? this.#parameter(cursor, placeholder, "path") : this.#note(cursor, `the path has no {${name}}`);
  }

  /** A form that is the whole query (OpenAPI 3.2) is written as an object in the style `form` is. */
  #wholeQuery(cursor: Cursor, name: string): Parameter | undefined {
    const parameter = this.#parameter(cursor, name, "query");
    for (const content of cursor.fields("content")) this.#passOver(content, "encoding");
    if (formatOf(parameter.mediaType ?? "") === "form") return { ...parameter, mediaType: undefined };
    return this.#note(cursor, "a querystring that is no form is passed over");
  }

  #parameter(cursor: Cursor, name: string, location: Parameter["in"]): Parameter {
    const [content] = this.#content(cursor);
    const style = cursor.text("style") ?? (location === "query" || location === "cookie" ? "form" : "simple");
    return {
      place: cursor.place,
      name,
      in: location,
      description: cursor.text("description"),
      required: location === "path" || cursor.flag("required"),
      deprecated: cursor.flag("deprecated"),
      style,
      explode: cursor.at("explode").exists ? cursor.flag("explode") : style === "form" || style === "cookie",
      allowReserved: location !== "path" && location !== "header" && cursor.flag("allowReserved"),
      allowEmptyValue: location === "query" && cursor.flag("allowEmptyValue"),
      keepsSlashes: location === "path" && keepsSlashes(cursor, this.#references.follow(cursor.at("schema"))),
      schema: content?.schema ?? this.#schemas.read(cursor.at("schema")),
      mediaType: content?.mediaType,
      extensions: extensionsOf(cursor),
    };
  }

  #body(entry: Cursor): RequestBody | undefined {
    if (!entry.exists) return undefined;
    const body = this.#object(entry);
    const content = this.#content(body);
    if (content.length === 0) return undefined;
    return { place: body.place, description: body.text("description"), required: body.flag("required"), content };
  }

  #response(entry: Cursor): ResponseNode[] {
    const isCode = /^[1-5]\d\d$/.test(entry.key);
    const status = isCode ? Number(entry.key) : statusClasses.find((known) => known === entry.key.toLowerCase());
    if (status === undefined) {
      this.#note(entry, `${entry.key} is not an HTTP status, so this response is passed over`);
      return [];
    }
    const response = entry.exists ? this.#object(entry) : entry;
    const headers = response
      .fields("headers")
      .map((one) => this.#parameter(this.#references.follow(one), one.key, "header"));
    const content = this.#content(response);
    return [{ place: entry.place, status, description: response.text("description"), headers, content }];
  }

  #content(owner: Cursor): Content[] {
    return owner.fields("content").map((entry) => {
      const content = this.#references.follow(entry);
      this.#passOver(content, "prefixEncoding", "itemEncoding");
      return {
        place: content.place,
        mediaType: entry.key,
        schema: this.#schemas.readIfPresent(content.at("schema")),
        itemSchema: this.#schemas.readIfPresent(content.at("itemSchema")),
        encoding: new Map(content.fields("encoding").map((field) => [field.key, this.#encoding(field)])),
      };
    });
  }

  #encoding(field: Cursor): FieldEncoding {
    this.#passOver(field, "headers", "allowReserved", "encoding", "prefixEncoding", "itemEncoding");
    const explode = field.at("explode").exists ? field.flag("explode") : undefined;
    return { contentType: field.text("contentType"), style: field.text("style"), explode };
  }

  /** Follows references to what must be an object. */
  #object(entry: Cursor): Cursor {
    const cursor = this.#references.follow(entry);
    cursor.record();
    return cursor;
  }

  /** Notes each of the fields that says anything. */
  #passOver(owner: Cursor, ...keys: string[]): void {
    for (const key of keys) {
      const value = owner.get(key);
      if (value === true || Object.keys(value || {}).length) this.#note(owner.at(key), `\`${key}\` is passed over`);
    }
  }

  #note({ place }: Cursor, message: string): undefined {
    this.#notes.push({ place, message });
  }
}
