import { commented, prose } from "../code/comments.js";
import { block, type Code, join } from "../code/layout.js";
import type { SourceFile } from "../code/source-file.js";
import { arrowOf, call, chain, guarded, objectOf, property, quote, signatureOf } from "../code/syntax.js";
import type { Method, Variant } from "../model.js";
import { bodyCalls, bodyTypeOf, conditionOf } from "./body-code.js";
import { pagesCode } from "./pages-code.js";
import { parameterCode, queryParameterOf } from "./parameter-code.js";
import { requestTypeOf, responseCalls } from "./response-code.js";
import { securityCall } from "./security-file.js";
import { interfaceOf, type TypePrinter } from "./type-code.js";

/** What the code of a resource's file is printed with. */
export interface Printing {
  readonly file: SourceFile;
  readonly types: TypePrinter;
  readonly typesOnly: boolean;
  readonly pagesName: string;
}

const verbs = new Set(["GET", "HEAD", "OPTIONS", "DELETE", "POST", "PUT", "PATCH"]);

const trailingSlash = call(".url", arrowOf("url", call("url.template", '"/"')));

export const formatWords = { Events: "server-sent events", Lines: "JSON lines", Text: "text", Bytes: "bytes" };

export function queryInterfaceOf({ queryName, parameters }: Method, types: TypePrinter): Code {
  return interfaceOf(
    queryName,
    parameters.map((field) => types.fieldOf(field, ...(field.takesDate ? ["Date"] : []))),
  );
}

/** An operation's method and its siblings. */
export function methodsCode(method: Method, printing: Printing): Code[] {
  const { operation, variants, paging } = method;
  const [summary, description] = [prose(operation.summary), prose(operation.description)];
  const deprecation = operation.deprecated ? "@deprecated" : "";
  const own = variants[0].name;
  const codes = variants.map((variant) => {
    const remarks = variant.suffix
      ? [`As \`${own}\`, with the response as ${formatWords[variant.suffix]}.`]
      : [summary, description === summary ? "" : description];
    return commented([...remarks, deprecation], variantCode(method, variant, printing));
  });
  const remark = `The items of all pages of \`${own}\`.`;
  return paging ? [...codes, commented([remark, deprecation], pagesCode(method, paging, printing))] : codes;
}

function variantCode(method: Method, variant: Variant, printing: Printing): Code {
  const { body, parameters } = method;
  const { pattern, calls } = parameterCode(parameters, printing.file);
  const declared = queryParameterOf(method, pattern);
  if (body?.source.required) declared.unshift(join("body: ", bodyTypeOf(body, printing)));
  else if (body && parameters.some(({ required }) => required))
    declared.unshift(join("body: ", bodyTypeOf(body, printing, "undefined")));
  else if (body) declared.unshift(join("body?: ", bodyTypeOf(body, printing)));

  const result = requestTypeOf(variant, printing);
  // A lone pattern keeps its brace beside the parenthesis.
  const isLonePattern = !body && pattern !== "query";
  const signature = isLonePattern
    ? join(`${variant.name}(`, ...declared, "): ", result)
    : signatureOf(variant.name, declared, result);
  const rest = [
    ...(method.credentials ? [call(".use", securityCall(method.credentials, printing.file))] : []),
    ...urlCallsOf(method, calls),
    ...responseCalls(variant, printing),
  ];
  return join(signature, " ", block(statementsOf(method, rest, printing)));
}

function statementsOf({ operation, body }: Method, calls: readonly Code[], printing: Printing): Code[] {
  const verb = verbs.has(operation.method)
    ? `.${operation.method.toLowerCase()}()`
    : call(".method", quote(operation.method));
  const returned = (head: string, chained: readonly Code[]): Code => join("return ", chain(head, chained), ";");
  if (!body) return [returned("this.buildRequest()", [verb, ...calls])];
  const { source, usual, other } = body;
  if (source.required && !other)
    return [returned("this.buildRequest()", [...bodyCalls(usual, printing, verb), ...calls])];
  return [
    join("const request = ", chain("this.buildRequest()", [verb, ...calls]), ";"),
    ...(source.required ? [] : ["if (body === undefined) return request;"]),
    ...(other
      ? [guarded(`if (${conditionOf(other, printing)})`, returned("request", bodyCalls(other, printing)))]
      : []),
    returned("request", bodyCalls(usual, printing)),
  ];
}

/** What the operation's path has beyond its resource's, around the calls for its parameters. */
function urlCallsOf({ operation: { template, fixedQuery } }: Method, parameterCalls: readonly Code[]): Code[] {
  const queryOf = (isInner: boolean): Code[] => {
    const pairs = [...new Map(fixedQuery)].filter(([name]) => name.includes("[") === isInner);
    return pairs.length ? [call(".query", objectOf(pairs.map(([name, value]) => property(name, quote(value)))))] : [];
  };
  return [...(template.endsWith("/") ? [trailingSlash] : []), ...queryOf(false), ...parameterCalls, ...queryOf(true)];
}
