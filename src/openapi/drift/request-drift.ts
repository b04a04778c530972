import type { Plan } from "../../core/request-plan.js";
import { tokenSyntax } from "../../http/headers.js";
import type { RetryMiddleware } from "../../middleware/retry/retry.js";
import { isIdempotent } from "../../middleware/retry/retry-policy.js";
import type { OpenApiDocument, Parameter } from "../document/model.js";
import { type FlatSchema, fieldSchema, flatten } from "../document/schema/flat-schema.js";
import { boundOf } from "../document/schema/scalar-samples.js";
import { percentDecoded } from "../document/source/references.js";
import { dryRunRequest } from "./dry-run.js";
import { causeAt, causeOf, type Finding, requestFinding } from "./finding.js";
import { describeProblem } from "./messages.js";
import { bodyDrift } from "./request-body.js";
import type { Match } from "./routes.js";
import {
  type Joining,
  joiningOf,
  parsedOrUndefined,
  requestProblems,
  typedValue,
  type WireFields,
  type WireValue,
  wireFieldsOf,
} from "./wire-values.js";

/** OpenAPI says to ignore the first three as parameters. A transport sets the others. */
const ignoredHeaders = new Set([
  ...["accept", "content-type", "authorization"],
  ...["host", "content-length", "transfer-encoding", "user-agent", "accept-encoding", "connection"],
]);

/** Any other middleware may add a header, and cannot be run to find out. */
const middlewareWithoutHeaders = new Set([
  "auth",
  "cache",
  "compress",
  "logging",
  "remapStatus",
  "retry",
  "throttle",
  "tracing",
]);

/** What the document forbids in a request. */
export async function requestDrift(match: Match, plan: Plan, document: OpenApiDocument): Promise<Finding[]> {
  if (plan.refusal) return [requestFinding(`the SDK itself refuses the request: ${plan.refusal.message}`)];
  const middleware = plan.chain.middleware.map(({ name }) => name);
  const keyNames = middleware
    .filter((name) => name.startsWith("api-key:"))
    .map((name) => name.slice("api-key:".length));
  const credentials = new Set(
    [...keyNames, ...document.securitySchemes.flatMap(({ name }) => name ?? [])].map(lowerCase),
  );
  const mayAddHeaders = middleware.some((name) => !middlewareWithoutHeaders.has(name) && !name.startsWith("api-key:"));
  const { parameters } = match.operation;
  const { values: query, problems } = readQuery(match, plan, credentials);
  const keyHeader = idempotencyHeaderOf(plan);

  for (const parameter of parameters) {
    const { name, in: location, required } = parameter;
    const isHeader = location === "header" || location === "cookie";
    if (location !== "path" && credentials.has(lowerCase(name))) continue;
    if (location === "header" && (ignoredHeaders.has(lowerCase(name)) || !tokenSyntax.test(name))) continue;
    const header = isHeader ? plan.headers.get(location === "cookie" ? "cookie" : lowerCase(name))?.value : undefined;
    // A function may fetch its value, so it is not called.
    if (typeof header === "function") continue;
    const wire = {
      path: () => match.values.get(name),
      query: () => query.get(parameter),
      header: () => header ?? undefined,
      cookie: () => cookieValue(header ?? "", parameter),
    }[location]();
    const subject = `the ${location} parameter ${name}`;
    const isAdded = (isHeader && mayAddHeaders) || (location === "header" && lowerCase(name) === keyHeader);
    if (wire !== undefined) problems.push(...valueDrift(subject, wire, parameter));
    else if (required && location !== "path" && !isAdded)
      problems.push(requestFinding(`${subject} is required, and missing`, causeAt(parameter.place, "")));
  }
  return [...problems, ...(await bodyDrift(match.operation, plan))];
}

/** The header in which `retry` gives the request a key, if it does. */
function idempotencyHeaderOf(plan: Plan): string | undefined {
  const retry: Partial<RetryMiddleware> | undefined = plan.chain.middleware.find(({ name }) => name === "retry");
  return retry?.keyHeader && !isIdempotent(dryRunRequest(plan)) ? retry.keyHeader : undefined;
}

function readQuery(
  { operation }: Match,
  plan: Plan,
  credentials: ReadonlySet<string>,
): { values: Map<Parameter, WireValue>; problems: Finding[] } {
  const parameters = operation.parameters.filter((parameter) => parameter.in === "query");
  const text = `${plan.url}`.replace(/^[^?]*\??/, "");
  const pairs = new URLSearchParams(`?${text}`);
  const names = new Set([...parameters.map(({ name }) => name), ...operation.fixedQuery.map(([name]) => name)]);
  const fields = wireFieldsOf(pairs, (name) => names.has(name));
  const problems: Finding[] = [];
  for (const [name, value] of operation.fixedQuery) {
    if (!pairs.has(name, value))
      problems.push(requestFinding(`the query lacks ${value ? `${name}=${value}` : name}, which is part of the path`));
  }
  const others = new Map([...fields].filter(([name]) => !names.has(name) && !credentials.has(lowerCase(name))));
  const values = new Map<Parameter, WireValue>();
  const taken = new Set<string>();
  for (const parameter of parameters) {
    const own = fields.get(parameter.name);
    const offered = new Map([...fields].filter(([name]) => others.has(name) || needsField(parameter, name)));
    const spread = own === undefined ? spreadFields(parameter, offered, others) : undefined;
    const bracketed = [...pairs.keys()].find((key) => key.startsWith(`${parameter.name}[`) && !names.has(key));
    if (bracketed && Array.isArray(own) && isPlainList(parameter))
      problems.push(
        requestFinding(
          `the query parameter ${bracketed} is not in the document, which names it ${parameter.name}`,
          causeAt(parameter.place, ""),
        ),
      );
    if (typeof own === "string" && isJoinedOtherwise(text, parameter)) {
      const wanted = parameter.explode ? "the parameter to be repeated" : `the style ${parameter.style}`;
      problems.push(
        requestFinding(
          `the query parameter ${parameter.name} is a joined list, where the document asks for ${wanted}`,
          causeAt(parameter.place, ""),
        ),
      );
      continue;
    }
    for (const name of spread?.keys() ?? []) taken.add(name);
    const wire = own ?? spread;
    if (wire !== undefined) values.set(parameter, wire);
  }
  for (const name of others.keys()) {
    if (!taken.has(name)) problems.push(requestFinding(`the query parameter ${name} is not in the document`));
  }
  return { values, problems };
}

/** A comma inside an item is percent-encoded, so a bare one joins items. A bar is rare enough to be taken for that. */
function isJoinedOtherwise(query: string, parameter: Parameter): boolean {
  const { name, style, explode, mediaType, allowReserved } = parameter;
  if (mediaType || allowReserved || !isPlainList(parameter)) return false;
  const pair = query.split("&").find((one) => new URLSearchParams(`?${one}`).has(name)) ?? "";
  const [delimiter] = /,|\||%7C/i.exec(pair.slice(pair.indexOf("="))) ?? [];
  const wanted = joiningOf(style, explode)?.delimiter;
  return delimiter !== undefined && percentDecoded(delimiter) !== wanted && !(wanted === "," && pair.includes(","));
}

/** An object shares a name with another parameter only where it cannot do without that field. */
function needsField({ required, schema }: Parameter, name: string): boolean {
  const needs = (flat: FlatSchema): boolean => flat.required.has(name) || (boundOf(flat, "minProperties") ?? 0) > 0;
  return required && flatten(schema).some(needs);
}

/** OpenAPI has no style for a list of objects, so only a list of plain values can be blamed for its brackets. */
function isPlainList({ style, schema }: Parameter): boolean {
  const isPlain = ({ types }: FlatSchema): boolean =>
    types !== undefined && !types.includes("object") && !types.includes("array");
  return style !== "deepObject" && flatten(schema).every(({ items }) => items && flatten(items).every(isPlain));
}

/** An exploded object is written as its fields, without its own name. One with no properties takes all `unclaimed`. */
function spreadFields(parameter: Parameter, fields: WireFields, unclaimed: WireFields): WireFields | undefined {
  if (!parameter.explode || parameter.mediaType || parameter.style === "deepObject") return undefined;
  const flats = flatten(parameter.schema).filter(({ types }) => types?.includes("object"));
  const own = [...fields].filter(([name]) =>
    flats.some((flat) => {
      const isOpen = flat.properties.size === 0 || typeof flat.additionalProperties === "object";
      return flat.properties.has(name) || (isOpen && unclaimed.has(name) && fieldSchema(flat, name));
    }),
  );
  // An object that needs no field leaves no trace when it is empty.
  const mayBeEmpty = parameter.required && flats.length > 0;
  return own.length > 0 || mayBeEmpty ? new Map(own) : undefined;
}

function cookieValue(header: string, parameter: Parameter): WireValue | undefined {
  const pairs = header
    .split(/; ?|&/)
    .filter(Boolean)
    .map((pair): [string, string] => {
      const [name = "", value = ""] = pair.split(/=(.*)/s, 2).map(percentDecoded);
      return [name, value];
    });
  const fields = wireFieldsOf(pairs, () => true);
  return fields.get(parameter.name) ?? spreadFields(parameter, fields, new Map());
}

function valueDrift(subject: string, wire: WireValue, parameter: Parameter): Finding[] {
  const { schema, mediaType, style, explode } = parameter;
  if (wire === "" && parameter.allowEmptyValue) return [];
  if (Array.isArray(wire) && wire.length > 1 && !explode && style !== "deepObject") {
    return [
      requestFinding(
        `${subject} is repeated, where the document asks for one value in the style ${style}`,
        causeAt(parameter.place, ""),
      ),
    ];
  }
  const parsed = mediaType && typeof wire === "string" ? parsedOrUndefined(wire) : undefined;
  const [text, joining] = unwrap(wire, parameter);
  const value = parsed === undefined ? typedValue(text, schema, joining) : parsed;
  // Headers and cookies often hold credentials.
  const showsValue = parameter.in === "path" || parameter.in === "query";
  return requestProblems(value, schema).map((problem) =>
    requestFinding(describeProblem(subject, problem, showsValue), causeOf(schema, problem.path, problem.value)),
  );
}

/** Takes off what a style puts before a value (RFC 6570, 3.2). */
function unwrap(
  wire: WireValue,
  { name, in: location, style, explode, schema }: Parameter,
): [WireValue, Joining | undefined] {
  if (location === "query" || location === "cookie" || style.endsWith("Delimited") || typeof wire !== "string")
    return [wire, joiningOf(style, explode)];
  const joining = (delimiter: string): Joining => ({ delimiter: explode ? delimiter : ",", hasEquals: explode });
  if (style === "label") return [wire.replace(/^\./, ""), joining(".")];
  if (style === "matrix") return [wire.replaceAll(`;${name}=`, ";").replace(/^;/, ""), joining(";")];
  // A header's list may have spaces around its commas (RFC 9110, 5.6.1).
  const isHeaderList = location === "header" && flatten(schema).every(({ types }) => types?.includes("array"));
  return [
    isHeaderList
      ? wire
          .split(",")
          .map((item) => item.trim())
          .join()
      : wire,
    joining(","),
  ];
}

function lowerCase(text: string): string {
  return text.toLowerCase();
}
