import { type FlatSchema, fieldSchema, flatten, itemSchema, partsOf } from "../document/schema/flat-schema.js";
import type { SchemaNode } from "../document/schema/node.js";
import type { Path } from "../document/schema/validate.js";
import { describePath } from "./messages.js";

/** One way in which an SDK and its API's document disagree. */
export interface Drift {
  /**
   * - `response`: the document allows a response that the SDK rejects.
   * - `status`: the document has a status that the SDK does not declare.
   * - `request`: the document forbids the request.
   * - `deprecated`: the operation is deprecated.
   * - `unchecked`: no value could be made for a part of a response, so a drift there would be missed.
   * - `uncovered`: no request covers the operation. Only with `complete`.
   */
  readonly kind: "response" | "status" | "request" | "deprecated" | "unchecked" | "uncovered";
  /** Such as `GET /pets/{petId}`. For a request that matches no operation, its own method and path. */
  readonly operation: string;
  /** Starts with the operation, and names the field, value, status or parameter. */
  readonly message: string;
  /**
   * The name of the document's schema that has the field, such as `Pet`, or the place of a shared response or
   * parameter. Drifts with the same `schema` and `path` have one cause. One that is the operation's own has neither.
   */
  readonly schema?: string;
  /** The field within `schema`, such as `owner.tags[0]`. It is empty for the schema as a whole. */
  readonly path?: string;
}

export type Cause = Pick<Drift, "schema" | "path">;

/** A drift of an operation that is yet to be named. */
export interface Finding extends Cause {
  readonly kind: Drift["kind"];
  readonly what: string;
}

export function requestFinding(what: string, cause: Cause = {}): Finding {
  return { kind: "request", what, ...cause };
}

/** None for what an operation has to itself, where there is nothing to group. */
export function causeAt(schema: string, path: string): Cause {
  return schema.startsWith("#/paths/") ? {} : { schema, path };
}

/**
 * The innermost named schema on the way to a field. `around` has the branches that were taken, as far as they are
 * known. A named enum is the cause of a wrong value itself, but not of a field that is absent or `null`.
 */
export function causeOf(root: SchemaNode, path: Path, value: unknown, around: readonly FlatSchema[] = []): Cause {
  let cause = { schema: root.name ?? root.place, start: 0 };
  let schema: SchemaNode | false = root;
  for (const [index, step] of path.entries()) {
    const flats: readonly FlatSchema[] = schema ? flatten(schema) : [];
    const holds = (flat: FlatSchema): boolean =>
      typeof step === "number" ? Boolean(flat.items) : flat.properties.has(step);
    const flat: FlatSchema | undefined = around[index] ?? flats.find(holds) ?? flats[0];
    if (!flat) break;
    const name = ownerOf(flat, step);
    if (name !== undefined) cause = { schema: name, start: index };
    schema = typeof step === "number" ? itemSchema(flat, step) : fieldSchema(flat, step);
  }
  const parts = schema && value !== undefined && value !== null ? [...partsOf(schema)] : [];
  const named = parts.find(({ name, values }) => name !== undefined && values)?.name;
  return named === undefined
    ? causeAt(cause.schema, describePath(path.slice(cause.start)))
    : { schema: named, path: "" };
}

/** A base, for a field that it gives its subtypes. */
function ownerOf({ parts }: FlatSchema, step: Path[number]): string | undefined {
  const declaring = parts.findLast(({ properties }) => properties.has(String(step)));
  const named = parts.filter(({ name }) => name !== undefined);
  return (named.findLast((part) => declaring && partsOf(part).has(declaring)) ?? named[0])?.name;
}
