// Through Standard Schema, zod first runs a schema as if it were synchronous, and starts over when it meets a promise.
// Nobody waits for that first promise, so its rejection would end the process. `safeParseAsync` has no such run, but it
// is slower. So it is used only for the schemas that may hold a function of their user's.

import { hasMethod, isObject } from "../platform/kinds.js";
import type { SchemaResult } from "./schema.js";

interface ZodSchema {
  safeParseAsync(value: unknown): Promise<{ readonly data?: unknown; readonly error?: SchemaResult }>;
  /** Absent in zod/mini. */
  transform?(change: (value: unknown, context: { readonly issues?: readonly unknown[] }) => unknown): ZodSchema;
}

type Run = (value: unknown) => SchemaResult | Promise<SchemaResult>;

/** A larger schema is not searched to its end, as its getters may build new schemas without one. */
const maxNodes = 1000;

const runs = /* @__PURE__ */ new WeakMap<object, Run>();
const knownAsync = /* @__PURE__ */ new WeakMap<object, boolean>();

/** How to run a zod schema that may make a promise. Nothing for any other schema. */
export function asyncRunOf(schema: object): Run | undefined {
  if (!hasMethod(schema, "safeParseAsync")) return undefined;
  if (!(knownAsync.get(schema) ?? mayBeAsync(schema, { nodes: maxNodes }))) return undefined;
  const run = runs.get(schema) ?? newRun(schema as ZodSchema);
  runs.set(schema, run);
  return run;
}

/**
 * zod 4 runs at once for as long as it meets no promise. A transform after the schema catches that output, so that a
 * schema whose functions are synchronous still gives its result at once.
 */
function newRun(schema: ZodSchema): Run {
  let latest: SchemaResult | undefined;
  const watched = schema.transform?.((value, { issues }) => {
    if (issues?.length === 0) latest = { value };
    return value;
  });
  function take(): SchemaResult | undefined {
    const result = latest;
    latest = undefined;
    return result;
  }
  return (value) => {
    take();
    const parsing = (watched ?? schema).safeParseAsync(value);
    return take() ?? parsing.then(({ data, error }) => error ?? { value: data });
  };
}

/** Only reads. A lazy schema and a cycle count as async, so no schema is built for the sake of this search. */
function mayBeAsync(node: object, budget: { nodes: number }): boolean {
  const known = knownAsync.get(node);
  if (known !== undefined || budget.nodes-- < 0) return known ?? true;
  knownAsync.set(node, true);
  const definition = definitionOf(node) ?? {};
  const { check, fn, transform, effect, getter } = definition;
  const holdsFunction = Boolean(check === "custom" || fn || transform || effect || getter);
  const result = holdsFunction || childrenOf(definition).some((child) => mayBeAsync(child, budget));
  knownAsync.set(node, result);
  return result;
}

function childrenOf(definition: Record<string, unknown>): object[] {
  // Reading a default would call the function that makes it.
  const parts = Object.keys(definition).map((name) => name !== "defaultValue" && definition[name]);
  if (typeof definition.shape === "function") parts.push(definition.shape());
  return parts.flatMap((part) => (isObject(part) && !isNode(part) ? Object.values(part) : part)).filter(isNode);
}

/** The definition of a schema or a check, in version 4 or 3. */
function definitionOf(node: unknown): Record<string, unknown> | undefined {
  if (!isObject(node)) return undefined;
  const definition = isObject(node._zod) ? node._zod.def : node._def;
  return isObject(definition) ? definition : undefined;
}

function isNode(value: unknown): value is object {
  return definitionOf(value) !== undefined;
}
