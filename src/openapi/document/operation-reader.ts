import type { Content, Operation, Parameter, RequestBody, ResponseNode } from "./model.js";
import { blankSchema } from "./schema/schema-keywords.js";
import type { SchemaReader } from "./schema/schema-reader.js";
import { securityOf, serversOf } from "./servers-and-security.js";
import type { Cursor, Note } from "./source/cursor.js";
import type { References } from "./source/references.js";

const methods = new Set(["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"]);

const locations = ["path", "query", "header", "cookie"] as const;
const statusClasses = ["1xx", "2xx", "3xx", "4xx", "5xx", "default"] as const;

/** Whether to read an operation, by its keys in `paths`. */
export type OperationFilter = (path: string, method: string) => boolean;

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

  readAll(root: Cursor, isKept: OperationFilter): Operation[] {
    return withoutExtensions(this.#references.follow(root.at("paths")).fields()).flatMap((entry) => {
      if (!entry.exists) return [];
      const item = this.#object(entry);
      const present = methodsOf(item).filter((method) => isKept(entry.key, method));
      return present.map((method) => this.#operation(entry.key, item, item.at(method), root));
    });
  }

  #operation(path: string, item: Cursor, operation: Cursor, root: Cursor): Operation {
    operation.record();
    const [address = ""] = path.split("#");
    const [bare = "", ...query] = address.split("?");
    // RFC 6570's `{?a,b}` leaves its brace behind.
    const template = bare.replace(/\{$/, "").replace(/^\/?/, "/");
    const parameters = this.#parameters(template, item, operation);
    const isParameter = (name: string): boolean => parameters.some((one) => one.in === "query" && one.name === name);
    const pairs = [...new URLSearchParams(query.join("?"))];
    const ownServers = serversOf(operation);
    if (operation.fields("callbacks").length > 0) this.#note(operation.at("callbacks"), "callbacks are passed over");
    return {
      place: operation.place,
      method: operation.key.toUpperCase(),
      path,
      template,
      fixedQuery: pairs.filter(([name, value]) => !isParameter(name) && !/[{}]/.test(name + value)),
      operationId: operation.text("operationId"),
      summary: operation.text("summary") ?? item.text("summary"),
      description: operation.text("description"),
      tags: operation.texts("tags"),
      deprecated: operation.flag("deprecated"),
      servers: ownServers.length > 0 ? ownServers : serversOf(item),
      parameters,
      body: this.#body(operation.at("requestBody")),
      responses: withoutExtensions(operation.fields("responses")).flatMap((response) => this.#response(response)),
      security: securityOf(operation.at("security").exists ? operation : root),
    };
  }

  #parameters(template: string, item: Cursor, operation: Cursor): Parameter[] {
    const placeholders = new Set(Array.from(template.matchAll(/\{([^{}]+)\}/g), ([, name = ""]) => name));
    const merged = new Map<string, Parameter>();
    for (const entry of [...item.items("parameters"), ...operation.items("parameters")]) {
      const cursor = this.#object(entry);
      const name = cursor.text("name");
      const location = locations.find((known) => known === cursor.text("in"));
      if (name === undefined) throw cursor.error("a parameter needs a name");
      if (cursor.text("in") === undefined) throw cursor.error(`the parameter ${name} needs "in", such as "query"`);
      if (!location) this.#note(cursor, `a parameter cannot be in "${cursor.text("in")}", so ${name} is passed over`);
      else if (name === "") this.#note(cursor, "a parameter with an empty name is passed over");
      else if (location === "path" && !placeholders.has(name)) this.#note(cursor, `the path has no {${name}}`);
      else
        merged.set(
          `${location} ${location === "header" ? name.toLowerCase() : name}`,
          this.#parameter(cursor, name, location),
        );
    }
    for (const name of placeholders) {
      if (merged.has(`path ${name}`)) continue;
      const schema = { ...blankSchema(operation.place), types: ["string" as const] };
      merged.set(`path ${name}`, { ...this.#parameter(operation.at("parameters"), name, "path"), schema });
    }
    return [...merged.values()];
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
      explode: cursor.at("explode").exists ? cursor.flag("explode") : style === "form",
      allowReserved: location === "query" && cursor.flag("allowReserved"),
      allowEmptyValue: location === "query" && cursor.flag("allowEmptyValue"),
      schema: content?.schema ?? this.#schemas.read(cursor.at("schema")),
      mediaType: content?.mediaType,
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
      const encodings = content.fields("encoding").map((field) => {
        const explode = field.at("explode").exists ? field.flag("explode") : undefined;
        return [field.key, { contentType: field.text("contentType"), style: field.text("style"), explode }] as const;
      });
      return {
        place: content.place,
        mediaType: entry.key,
        schema: this.#schemas.readIfPresent(content.at("schema")),
        itemSchema: this.#schemas.readIfPresent(content.at("itemSchema")),
        encoding: new Map(encodings),
      };
    });
  }

  /** Follows references to what must be an object. */
  #object(entry: Cursor): Cursor {
    const cursor = this.#references.follow(entry);
    cursor.record();
    return cursor;
  }

  #note({ place }: Cursor, message: string): void {
    this.#notes.push({ place, message });
  }
}

export function methodsOf(item: Cursor): string[] {
  return Object.keys(item.record()).filter((key) => methods.has(key));
}

export function withoutExtensions(fields: readonly Cursor[]): Cursor[] {
  return fields.filter(({ key }) => !key.startsWith("x-"));
}
