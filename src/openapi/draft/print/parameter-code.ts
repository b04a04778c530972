import { type Code, join, list } from "../code/layout.js";
import type { SourceFile } from "../code/source-file.js";
import { arrayOf, call, objectOf, property, quote } from "../code/syntax.js";
import { localNames, variableName } from "../code/variables.js";
import type { Method, ParameterField, QueryStyle } from "../model.js";
import { useEncoding } from "./encoding-file.js";

/** The options of `query` or `form`, as their last argument. */
export function styleArguments(style: QueryStyle | undefined): Code[] {
  const options = Object.entries(style ?? {}).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return options.length ? [objectOf(options)] : [];
}

/** The last parameter of a method, given how it is taken apart. */
export function queryParameterOf({ queryName, parameters }: Method, pattern: Code): Code[] {
  return queryName
    ? [join(pattern, `: ${queryName}${parameters.some(({ required }) => required) ? "" : " = {}"}`)]
    : [];
}

/** How a method takes its parameters apart, and the calls that put them into the request. */
export function parameterCode(fields: readonly ParameterField[], file: SourceFile): { pattern: Code; calls: Code[] } {
  const keyOf = (style: QueryStyle | undefined): string => JSON.stringify(style ?? {});
  const isDirect = ({ name, parameter, text, isInner }: ParameterField): boolean =>
    parameter.in === "query" && name === parameter.name && !text && !isInner;
  const usualStyle = fields.find((field) => isDirect(field) && field.style)?.style;
  const picked = fields.filter((field) => !isDirect(field) || keyOf(field.style ?? usualStyle) !== keyOf(usualStyle));
  const hasRest = picked.length < fields.length;

  const names = localNames();
  const bound = picked.map((field) => {
    const variable = names.claim(variableName(field.name));
    return { ...field, variable, entry: property(field.parameter.name, valueCode(field, variable, file)) };
  });
  const placed = (place: string): typeof bound => bound.filter(({ parameter }) => parameter.in === place);
  const recordOf = (group: typeof bound): Code => objectOf(group.map(({ entry }) => entry));

  const queries = new Map<string, typeof bound>();
  for (const field of placed("query").sort((a, b) => Number(a.isInner) - Number(b.isInner))) {
    const key = `${field.isInner} ${keyOf(field.style)}`;
    queries.set(key, [...(queries.get(key) ?? []), field]);
  }
  const calls = [...queries.values()].map((group) =>
    call(".query", recordOf(group), ...styleArguments(group[0]?.style)),
  );
  if (hasRest) calls.unshift(call(".query", "query", ...styleArguments(usualStyle)));
  if (placed("header").length) calls.push(call(".headers", recordOf(placed("header"))));
  if (placed("cookie").length) {
    const joined = placed("cookie").flatMap(({ style, parameter }) =>
      style?.explode === false ? quote(parameter.name) : [],
    );
    const values = [recordOf(placed("cookie")), ...(joined.length ? [arrayOf(joined)] : [])];
    calls.push(call(".header", '"cookie"', call(useEncoding("cookiePairs", file), ...values)));
  }
  if (!picked.length) return { pattern: "query", calls };
  const bindings = [...bound.map(({ name, variable }) => property(name, variable)), ...(hasRest ? ["...query"] : [])];
  return { pattern: list("{", bindings, "}", { padding: " ", marksLast: !hasRest }), calls };
}

function valueCode({ text, parameter }: ParameterField, variable: string, file: SourceFile): Code {
  if (!text) return variable;
  if (text === "json") return call(useEncoding(parameter.in === "header" ? "asciiJson" : "jsonText", file), variable);
  const equals = text.equals ? [quote(text.equals)] : [];
  return call(useEncoding("delimited", file), variable, quote(text.delimiter), ...equals);
}
