import type { Placed } from "../source/cursor.js";

export type JsonType = "string" | "number" | "integer" | "boolean" | "array" | "object";

/** A schema. Every `$ref` to it gives the same object, so schemas form a graph, which may have cycles. */
export interface SchemaNode extends Placed {
  /** Its key in `components.schemas` or `$defs`, or its file's name. Two schemas may have the same. */
  readonly name: string | undefined;
  readonly title: string | undefined;
  readonly description: string | undefined;
  readonly deprecated: boolean;
  readonly readOnly: boolean;
  readonly writeOnly: boolean;
  /** Undefined allows any type, and an empty list none. Without `type`, `properties` or `items` imply one. */
  readonly types: readonly JsonType[] | undefined;
  /** False without `type`, where JSON Schema allows more than `types` says. */
  readonly statesType: boolean;
  /** True when `null` is allowed, whatever the other fields say. */
  readonly nullable: boolean;
  /** From `enum` or `const`, without `null`. Each is of one of `types`, or has been converted to one. */
  readonly values: readonly unknown[] | undefined;
  /** True for a `const`, which unlike an `enum` gains no values. */
  readonly isConst: boolean;
  readonly format: string | undefined;
  /** The media type of raw content. Undefined where a `contentEncoding` makes text of it. */
  readonly contentMediaType: string | undefined;
  readonly default: unknown;
  readonly examples: readonly unknown[];
  readonly bounds: Bounds;
  readonly properties: ReadonlyMap<string, SchemaNode>;
  /** It may name what `properties` lacks. */
  readonly required: ReadonlySet<string>;
  readonly patternProperties: ReadonlyMap<string, SchemaNode>;
  /** Or `unevaluatedProperties`. Undefined when the document does not say. */
  readonly additionalProperties: SchemaNode | boolean | undefined;
  readonly prefixItems: readonly SchemaNode[];
  readonly items: SchemaNode | undefined;
  /** A `$ref` that has other keywords beside it comes first here. No cycle runs through these three lists alone. */
  readonly allOf: readonly SchemaNode[];
  readonly oneOf: readonly SchemaNode[];
  readonly anyOf: readonly SchemaNode[];
  readonly discriminator: Discriminator | undefined;
  /** The keywords that only rule values out: `not`, `if`, `then`, `else`, `contains` and `propertyNames`. */
  readonly conditions: ReadonlyMap<string, SchemaNode>;
  readonly xml: XmlForm | undefined;
}

/** How a value is written as XML. */
export interface XmlForm {
  readonly name: string | undefined;
  readonly prefix: string | undefined;
  readonly namespace: string | undefined;
  readonly attribute: boolean;
  readonly wrapped: boolean;
}

export interface Discriminator {
  readonly propertyName: string;
  /** The document's `mapping`. If that leaves out a branch or a subtype, each of them goes by its name too. */
  readonly mapping: ReadonlyMap<string, SchemaNode>;
  /** The schema of a value whose tag is absent or unknown. */
  readonly defaultMapping: SchemaNode | undefined;
}

/** As in JSON Schema 2020-12, where the exclusive bounds are numbers. */
export interface Bounds {
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
  readonly multipleOf?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly uniqueItems?: boolean;
  readonly minProperties?: number;
  readonly maxProperties?: number;
}

/** A request leaves out what is `readOnly`, and a response what is `writeOnly`. */
export type Direction = "request" | "response";
