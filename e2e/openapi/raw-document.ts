// A second reading of a document, which shares no code with restface's.
import { readFileSync } from "node:fs";
import { createContext, Script } from "node:vm";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { sample } from "openapi-sampler";
import { parse } from "yaml";

// biome-ignore lint/suspicious/noExplicitAny: a document is read as it is written, field by field
export type Json = any;

export interface RawOperation {
  readonly method: string;
  readonly path: string;
  readonly definition: Json;
}

type Direction = "request" | "response";

const methods = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];
const ofOneSchema = ["items", "additionalProperties", "not", "if", "then", "else", "contains", "propertyNames"];
const ofSchemaLists = ["allOf", "anyOf", "oneOf", "prefixItems"];
const ofSchemaMaps = ["properties", "patternProperties"];
const ofValues = ["type", "enum", "const", "format", "pattern", "multipleOf", "uniqueItems"];

function parseFile(path: string): Json {
  const text = readFileSync(path, "utf8");
  return path.endsWith(".json") ? JSON.parse(text) : parse(text, { merge: true, maxAliasCount: -1 });
}

/** Past its depth, openapi-sampler leaves an item undefined, which JSON would turn into a `null` that it never chose. */
function withoutCutItems(_key: string, value: unknown): unknown {
  return Array.isArray(value) ? value.filter((item) => item !== undefined) : value;
}

const timed = { script: new Script("work()"), context: createContext({}) };

/** Some documents have patterns that backtrack for hours. */
function withinTime(work: () => string | undefined): string | undefined {
  timed.context.work = work;
  try {
    return timed.script.runInContext(timed.context, { timeout: 5000 });
  } catch (error) {
    return `ajv gave no verdict: ${error}`;
  }
}

export class RawDocument {
  readonly root: Json;
  readonly #ajv = new Ajv2020({
    strict: false,
    logger: false,
    validateSchema: false,
    inlineRefs: false,
    code: { optimize: false },
  });
  #refersToPaths: boolean | undefined;
  readonly #ids = new Map<string, string>();
  readonly #waiting: [id: string, reference: string, direction: Direction][] = [];

  /** A path, or a parsed document. */
  constructor(source: string | object) {
    this.root = typeof source === "string" ? parseFile(source) : source;
    addFormats.default(this.#ajv);
  }

  get refersToPaths(): boolean {
    this.#refersToPaths ??= JSON.stringify(this.root).includes('"#/paths/');
    return this.#refersToPaths;
  }

  get operations(): RawOperation[] {
    const paths = Object.entries<Json>(this.root.paths ?? {}).filter(([path]) => !path.startsWith("x-"));
    return paths.flatMap(([path, item]) =>
      Object.entries<Json>(this.follow(item))
        .filter(([method]) => methods.includes(method))
        .map(([method, definition]) => ({ method: method.toUpperCase(), path, definition })),
    );
  }

  follow(value: Json): Json {
    return typeof value?.$ref === "string" ? this.follow(this.#target(value.$ref)) : value;
  }

  /** Those of openapi-sampler's values that ajv finds valid: one with every field, and one with the required ones. */
  samples(schema: Json, direction: Direction): unknown[] {
    const skipped = { skipReadOnly: direction === "request", skipWriteOnly: direction === "response" };
    const check = this.validator(schema, direction);
    return [false, true].flatMap((skipNonRequired) => {
      try {
        const options = { ...skipped, skipNonRequired, quiet: true, maxSampleDepth: skipNonRequired ? 15 : 6 };
        const value = JSON.parse(JSON.stringify(sample(schema, options, this.root), withoutCutItems));
        return check(value) === undefined ? [value] : [];
      } catch {
        return [];
      }
    });
  }

  /** The function gives ajv's complaint, if it has one. */
  validator(schema: Json, direction: Direction): (value: unknown) => string | undefined {
    try {
      const converted = this.#convert(schema, direction);
      for (let next = this.#waiting.pop(); next; next = this.#waiting.pop()) {
        this.#ajv.addSchema(this.#convert(this.#target(next[1]), next[2]), next[0]);
      }
      const check = this.#ajv.compile(converted);
      return (value) => withinTime(() => (check(value) ? undefined : this.#ajv.errorsText(check.errors)));
    } catch (error) {
      return () => `ajv cannot compile the schema: ${error}`;
    }
  }

  #target(reference: string): Json {
    const steps = decodeURIComponent(reference).split("/").slice(1);
    return steps.reduce((value, step) => value?.[step.replaceAll("~1", "/").replaceAll("~0", "~")], this.root);
  }

  /** OpenAPI's dialects as JSON Schema 2020-12. */
  #convert(schema: Json, direction: Direction): Json {
    if (typeof schema !== "object" || schema === null) return schema ?? true;
    const inner = (part: Json): Json => this.#convert(part, direction);
    if (typeof schema.$ref === "string") {
      const { $ref, ...siblings } = schema;
      const key = `${direction} ${$ref}`;
      if (!this.#ids.has(key)) {
        this.#ids.set(key, `schema${this.#ids.size}`);
        this.#waiting.push([`${this.#ids.get(key)}`, $ref, direction]);
      }
      return {
        $ref: this.#ids.get(key),
        ...(`${this.root.openapi}`.startsWith("3.1") && { allOf: [inner(siblings)] }),
      };
    }
    const result: Json = {};
    for (const [key, value] of Object.entries<Json>(schema)) {
      if (ofOneSchema.includes(key)) result[key] = inner(value);
      else if (ofSchemaLists.includes(key)) result[key] = value.map(inner);
      else if (ofSchemaMaps.includes(key)) {
        result[key] = Object.fromEntries(Object.entries(value).map(([name, part]) => [name, inner(part)]));
      } else if (ofValues.includes(key) || (/^(exclusive)?(min|max)/i.test(key) && typeof value === "number"))
        result[key] = value;
    }
    if (schema.exclusiveMinimum === true) result.exclusiveMinimum = schema.minimum;
    if (schema.exclusiveMaximum === true) result.exclusiveMaximum = schema.maximum;
    const leftOut = direction === "request" ? "readOnly" : "writeOnly";
    if (Array.isArray(schema.required)) {
      result.required = schema.required.filter((name: string) => {
        const property = schema.properties?.[name];
        return !property?.[leftOut] && !this.follow(property)?.[leftOut];
      });
    }
    return schema.nullable === true ? { anyOf: [{ type: "null" }, result] } : result;
  }
}
