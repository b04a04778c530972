import type { ValidationFailure, ValidationIssue } from "../errors/rest-error.js";
import { definitionsOf } from "../serializers/zod-definitions.js";
import type { Plan } from "./request-plan.js";

const maxOperations = 1000;
const maxFields = 100;
const maxNameLength = 200;

/** Warns of each field that the client has not yet reported for this operation. */
export function warnOnce(plan: Plan, error: ValidationFailure, schema: unknown): void {
  const { warned = new Map<string, Set<string>>() } = plan.settings;
  const operation = operationOf(plan);
  const fields = warned.get(operation) ?? new Set();
  if (!warned.has(operation) && warned.size >= maxOperations) warned.clear();
  warned.set(operation, fields);
  warnOfFields(fields, `${error.method} ${error.url}`, error, schema);
}

/** Warns of each field that is not yet in `fields`, and adds it. */
export function warnOfFields(fields: Set<string>, subject: string, error: ValidationFailure, schema: unknown): void {
  for (const { path, message } of complaintsOf(error)) {
    if (fields.size >= maxFields) return;
    const field = fieldOf(path, schema).slice(0, maxNameLength) || "(root)";
    if (fields.has(field)) continue;
    fields.add(field);
    console.warn(`restface: ${subject} does not match its schema at ${field}: ${message}`);
  }
}

/** A schema that has thrown, as a transform may, names no field. */
export function complaintsOf({ issues, message }: ValidationFailure): readonly ValidationIssue[] {
  return issues.length ? issues : [{ path: [], message }];
}

/**
 * The method and the path, with a `*` for each id. A template names its ids, and an interface's class stands for its
 * URL. Any other segment is taken for an id if it has more than letters or follows a plural: `/users/ada/todos/7`.
 */
function operationOf({ method, url, firstUrl = url, resource, settings }: Plan): string {
  const { origin, pathText, routeText } = firstUrl;
  const segments = (
    routeText ? pathText.slice(settings.baseUrl.replace(/\/$/, "").length - origin.length) : pathText
  ).split("/");
  const steps = routeText ? routeText.split("/") : segments.map(() => "*");
  const ofResource = resource?.url.routeText.split("/").length ?? 0;
  let followsPlural = false;
  const pattern = steps.map((step, index) => {
    const segment = segments[index] ?? "";
    const isId = followsPlural || !/^(v\d+|[a-z_-]*)$/i.test(segment);
    followsPlural = !isId && segment.endsWith("s");
    if (step !== "*") return step;
    // The first segment stays, as one class may serve several collections.
    return isId || (index > 1 && index < ofResource) ? "*" : segment;
  });
  return `${method} ${resource?.type.name} ${pattern.join("/").slice(0, maxNameLength)}`;
}

/** The path, with a `*` for each index and for each key of a map. Only the schemas along the path are looked at. */
function fieldOf(path: readonly PropertyKey[], schema: unknown): string {
  let parent = schema;
  const steps = path.map((step) => {
    const key = String(step);
    const definitions = definitionsOf(parent);
    const field = definitions.find(({ shape }) => shape && Object.hasOwn(shape, key))?.shape?.[key];
    parent = field ?? definitions.map((each) => each.element ?? each.valueType ?? each.catchall).find(Boolean);
    // Where the schema does not tell, a key that starts with a digit is an index or an id.
    return !field && (parent || /^\d/.test(key)) ? "*" : key;
  });
  return steps.join(".");
}
