// A document as the rest of the code sees it: one form for Swagger 2.0 and OpenAPI 3.0 and 3.1, with every `$ref`
// followed, every default filled in, and every field of the type that is stated here.

import type { SchemaNode } from "./schema/node.js";
import type { Note, Placed } from "./source/cursor.js";

/** The fields whose names start with `x-`. */
export type Extensions = Readonly<Record<string, unknown>>;

/** Alternatives, each of which names the schemes that it needs together. Undefined where the document states none. */
export type Security = readonly (readonly string[])[] | undefined;

export interface OpenApiDocument {
  readonly title: string | undefined;
  readonly description: string | undefined;
  /** URLs with each variable at its default. They may be relative, and there may be none. */
  readonly servers: readonly string[];
  readonly operations: readonly Operation[];
  /** The requests that the API sends. The `path` of each is its name. */
  readonly webhooks: readonly Operation[];
  /** Those of `components.schemas`, whether or not an operation uses them. None when operations were selected. */
  readonly schemas: readonly SchemaNode[];
  readonly securitySchemes: readonly SecurityScheme[];
  /** That of an operation which states none of its own. */
  readonly security: Security;
  readonly extensions: Extensions;
  readonly notes: readonly Note[];
}

export interface Operation extends Placed {
  /** In upper case. */
  readonly method: string;
  /** As the document writes it. */
  readonly path: string;
  /** The path alone, starting with a slash. Some documents tell operations apart by a `?query` or a `#fragment`. */
  readonly template: string;
  /** The names and values of a query in `path`, but for those that are parameters. */
  readonly fixedQuery: readonly (readonly [name: string, value: string])[];
  readonly operationId: string | undefined;
  readonly summary: string | undefined;
  readonly description: string | undefined;
  readonly tags: readonly string[];
  readonly deprecated: boolean;
  /** The operation's or its path's own servers. Mostly there are none. */
  readonly servers: readonly string[];
  /** The path's and the operation's. Those `in: "path"` are exactly the placeholders of `template`. */
  readonly parameters: readonly Parameter[];
  readonly body: RequestBody | undefined;
  readonly responses: readonly ResponseNode[];
  /** Its own, or else the document's. */
  readonly security: Security;
  readonly extensions: Extensions;
}

export interface Parameter extends Placed {
  readonly name: string;
  readonly in: "path" | "query" | "header" | "cookie";
  readonly description: string | undefined;
  readonly required: boolean;
  readonly deprecated: boolean;
  /** `simple`, `label`, `matrix`, `form`, `spaceDelimited`, `pipeDelimited`, `tabDelimited`, `deepObject` or `cookie`. */
  readonly style: string;
  readonly explode: boolean;
  readonly allowReserved: boolean;
  /** True if `name=` may be sent, whatever the schema says. */
  readonly allowEmptyValue: boolean;
  /** True for a value in the path that may have several segments. */
  readonly keepsSlashes: boolean;
  readonly schema: SchemaNode;
  /** Set when the value is written in a format, such as `application/json`, and not in a style. */
  readonly mediaType: string | undefined;
  readonly extensions: Extensions;
}

export interface RequestBody extends Placed {
  readonly description: string | undefined;
  readonly required: boolean;
  readonly content: readonly Content[];
}

export interface ResponseNode extends Placed {
  readonly status: number | `${1 | 2 | 3 | 4 | 5}xx` | "default";
  readonly description: string | undefined;
  readonly headers: readonly Parameter[];
  /** Empty when there is no body. */
  readonly content: readonly Content[];
}

export interface Content extends Placed {
  /** As the document writes it, which may be a range or have parameters. */
  readonly mediaType: string;
  readonly schema: SchemaNode | undefined;
  /** The schema of each event or line of a stream. */
  readonly itemSchema: SchemaNode | undefined;
  /** How the fields of a form are written, for those that the document says it of. */
  readonly encoding: ReadonlyMap<string, FieldEncoding>;
}

export interface FieldEncoding {
  readonly contentType: string | undefined;
  readonly style: string | undefined;
  readonly explode: boolean | undefined;
}

export interface SecurityScheme extends Placed {
  /** Its key in the document, which `Operation.security` uses. */
  readonly key: string;
  /** `apiKey`, `http`, `oauth2`, `openIdConnect` or `mutualTLS`. */
  readonly type: string | undefined;
  readonly description: string | undefined;
  /** For `http`, in lower case. */
  readonly scheme: string | undefined;
  /** For `apiKey`. */
  readonly in: string | undefined;
  readonly name: string | undefined;
  /** For `oauth2`, by the flow's name, such as `clientCredentials`. */
  readonly flows: ReadonlyMap<string, { readonly tokenUrl: string | undefined; readonly scopes: readonly string[] }>;
}
