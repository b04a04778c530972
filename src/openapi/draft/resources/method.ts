import type { Operation } from "../../document/model.js";
import { commented, prose } from "../code/comments.js";
import { block, type Code, join } from "../code/layout.js";
import { pascalCase, typeName } from "../code/names.js";
import { arrowOf, call, chain, objectOf, property, quote, signatureOf } from "../code/syntax.js";
import type { Reading, Writing } from "../drafting.js";
import { interfaceOf } from "../print/type-code.js";
import type { TypeUse } from "../types/declarations.js";
import { dateTime, unknown } from "../types/type.js";
import { type ParameterField, parameterCode, parameterFieldsOf } from "./parameters.js";
import { type Body, bodyCalls, bodyOf, bodyTypeOf } from "./request-body.js";
import { type Answer, answerCalls, answersOf, requestTypeOf } from "./responses.js";
import type { Resource } from "./tree.js";

/** An operation as a method of its resource: `post(body, parameters)`. */
export interface Method {
  readonly name: string;
  /** What the names of its own types start with. */
  readonly stem: string;
  readonly operation: Operation;
  readonly resource: Resource;
  readonly body: Body | undefined;
  readonly parameters: readonly ParameterField[];
  readonly answers: readonly Answer[];
}

const verbs = new Set(["GET", "HEAD", "OPTIONS", "DELETE", "POST", "PUT", "PATCH"]);
const verbsWithJson = new Set(["POST", "PUT", "PATCH"]);

const trailingSlash = call(".url", arrowOf("url", call("url.template", '"/"')));

export function methodOf(name: string, operation: Operation, resource: Resource, reading: Reading): Method {
  const id = pascalCase(operation.operationId ?? "");
  const stem = typeName(id && id.length <= 40 ? id : pascalCase(name) + resource.stem);
  const body = bodyOf(operation, reading);
  return {
    name,
    stem,
    operation,
    resource,
    body,
    parameters: parameterFieldsOf(operation, reading),
    answers: answersOf(operation, reading),
  };
}

/** The types that a method's code uses. */
export function rootsOf({ stem, body, parameters, answers }: Method): Omit<TypeUse, "group">[] {
  const values = answers.map(({ type, place, statuses: [status] }) => {
    return {
      type,
      place,
      status: status as TypeUse["status"],
      hint: stem + (String(status).startsWith("2") ? "Response" : "Error"),
    };
  });
  if (body && body.format !== "text" && body.format !== "bytes")
    values.unshift({ type: body.type, place: body.content.place, status: undefined, hint: `${stem}Body` });
  return [
    ...values.filter(({ type }) => type !== unknown).map((root) => ({ ...root, needsSchema: true })),
    ...parameters.map(({ type, name, parameter }) => ({
      type,
      place: parameter.place,
      hint: stem + pascalCase(name),
      needsSchema: false,
    })),
  ];
}

/** The interface of a method's parameters, if it has any. */
export function parametersTypeOf(
  { stem, parameters }: Method,
  { names, types }: Writing,
): { name: string; code: Code } | undefined {
  if (!parameters.length) return undefined;
  const name = names.claim(
    stem + (parameters.every((field) => field.parameter.in === "query") ? "Query" : "Parameters"),
  );
  const takesDate = ({ type, parameter }: ParameterField): boolean => type === dateTime && parameter.in === "query";
  return {
    name,
    code: interfaceOf(
      name,
      parameters.map((field) => types.fieldOf(field, ...(takesDate(field) ? ["Date"] : []))),
    ),
  };
}

export function methodCode(method: Method, parametersType: string | undefined, writing: Writing): Code {
  const { operation, body, parameters, answers } = method;
  const { pattern, calls: parameterCalls } = parameterCode(parameters, writing.file);
  const needsParameters = parameters.some(({ required }) => required);
  const declared: Code[] = [];
  if (body?.source.required) declared.push(join("body: ", bodyTypeOf(body, writing)));
  else if (body && needsParameters) declared.push(join("body: ", bodyTypeOf(body, writing, "undefined")));
  else if (body) declared.push(join("body?: ", bodyTypeOf(body, writing)));
  if (parametersType) declared.push(join(pattern, `: ${parametersType}${needsParameters ? "" : " = {}"}`));

  const calls = [
    ...startOf(method, writing),
    ...urlCallsOf(operation),
    ...parameterCalls,
    ...answerCalls(answers, writing),
  ];
  const request = chain("this.buildRequest()", calls);
  const statements =
    body && !body.source.required
      ? [
          join("const request = ", request, ";"),
          "if (body === undefined) return request;",
          join("return ", chain("request", bodyCalls(body, "json", writing)), ";"),
        ]
      : [join("return ", request, ";")];
  const result = requestTypeOf(answers, writing);
  // A lone pattern keeps its brace beside the parenthesis.
  const isLonePattern = !body && pattern !== "query";
  const signature = isLonePattern
    ? join(`${method.name}(`, ...declared, "): ", result)
    : signatureOf(method.name, declared, result);
  const code = join(signature, " ", block(statements));
  const [summary, description] = [prose(operation.summary), prose(operation.description)];
  return commented(
    [summary, description === summary ? "" : description, operation.deprecated ? "@deprecated" : ""],
    code,
  );
}

/** The verb, with the body if there always is one. */
function startOf({ operation: { method }, body }: Method, writing: Writing): Code[] {
  const verb = verbs.has(method) ? `.${method.toLowerCase()}()` : call(".method", quote(method));
  if (!body?.source.required) return [verb];
  if (body.format === "json" && verbsWithJson.has(method))
    return bodyCalls(body, `${method.toLowerCase()}Json`, writing);
  return [verb, ...bodyCalls(body, "json", writing)];
}

/** What the operation's path has beyond its resource's. */
function urlCallsOf({ template, fixedQuery }: Operation): Code[] {
  const fixed = [...new Map(fixedQuery)].map(([name, value]) => property(name, quote(value)));
  return [
    ...(template.endsWith("/") ? [trailingSlash] : []),
    ...(fixed.length ? [call(".query", objectOf(fixed))] : []),
  ];
}
