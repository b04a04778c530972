import { ignore } from "../platform/functions.js";
import { hasMethod, isObject, isPromise } from "../platform/kinds.js";

// Through Standard Schema, zod first runs a schema as if it were synchronous, and starts over when it meets a promise.
// Nobody waits for that first promise, so its rejection would end the process. zod's async mode is no way out: it
// starts several checks and waits for them one by one, and it is slower and never answers at once.

/** A schema or a check. Version 4 keeps its workings in `_zod`, and version 3 in the schema itself. */
type ZodNode = Record<PropertyKey, unknown>;

/** A schema whose getters make new schemas has no end. */
const maxDepth = 100;
const maxNodes = 20_000;

/** Whether a node can make a promise. Each is looked at once, though the schemas around it may be made for each call. */
const canPromise = /* @__PURE__ */ new WeakMap<object, boolean>();
const wrappers = /* @__PURE__ */ new WeakSet<object>();

/**
 * Has the promises that a zod schema makes marked as handled from now on, which changes none of its results.
 * A schema of another library, or one that holds no function of its user's, is left alone.
 */
export function handlePromisesOf(schema: unknown): void {
  if (isObject(schema) && !canPromise.has(schema)) visit(schema, 0, { nodes: maxNodes });
}

function visit(node: ZodNode, depth: number, budget: { nodes: number }): boolean {
  const known = canPromise.get(node);
  if (known !== undefined || depth > maxDepth || budget.nodes-- < 0) return known ?? true;
  // What a recursive schema finds when it comes back to itself.
  canPromise.set(node, true);
  const definition = definitionOf(node);
  const inner = childrenOf(node).filter((child) => visit(child, depth + 1, budget));
  if (!inner.length && !holdsFunction(node)) {
    canPromise.set(node, false);
    return false;
  }
  for (const name of ["run", "parse", "check"]) afterEachCall(node._zod, name, markHandled);
  for (const name of ["transform", "refinement"]) afterEachCall(definition.effect ?? definition, name, markHandled);
  afterEachCall(node, "_parse", markHandled);
  // Version 3 makes a lazy schema anew for each value.
  if (!node._zod) afterEachCall(definition, "getter", handlePromisesOf);
  return true;
}

function markHandled(result: unknown): void {
  if (isPromise(result)) result.then(undefined, ignore);
}

function afterEachCall(owner: unknown, name: string, look: (result: unknown) => void): void {
  const original = isObject(owner) && owner[name];
  if (!isObject(owner) || typeof original !== "function" || wrappers.has(original)) return;
  const wrapper = (...parameters: unknown[]): unknown => {
    const result: unknown = original.apply(owner, parameters);
    look(result);
    return result;
  };
  wrappers.add(wrapper);
  Reflect.set(owner, name, wrapper);
}

function definitionOf(node: ZodNode): ZodNode {
  const definition = isObject(node._zod) ? node._zod.def : node._def;
  return isObject(definition) ? definition : {};
}

function holdsFunction(node: ZodNode): boolean {
  const { check, fn, transform, effect, getter } = definitionOf(node);
  return Boolean(check === "custom" || fn || transform || effect || (getter && !node._zod));
}

function childrenOf(node: ZodNode): ZodNode[] {
  const definition = definitionOf(node);
  // Reading a default would call the function that makes it.
  const parts = Object.keys(definition).map((name) => name !== "defaultValue" && definition[name]);
  if (typeof definition.shape === "function") parts.push(definition.shape());
  if (definition.getter && isObject(node._zod)) parts.push(node._zod.innerType);
  return parts.flatMap((part) => (isObject(part) && !isNode(part) ? Object.values(part) : part)).filter(isNode);
}

function isNode(value: unknown): value is ZodNode {
  return isObject(value) && (isObject(value._zod) || hasMethod(value, "_parse"));
}
