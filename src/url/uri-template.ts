import { refuse } from "../errors/rest-error.js";
import { entriesOf, membersOf } from "../platform/records.js";
import { isComposite, percentEncode, urlText } from "./url-value.js";

/** How each operator expands (RFC 6570, appendix A). */
const operators = {
  "": { first: "", separator: ",", isNamed: false, encode: percentEncode },
  "+": { first: "", separator: ",", isNamed: false, encode: encodeReserved },
  "#": { first: "#", separator: ",", isNamed: false, encode: encodeReserved },
  ".": { first: ".", separator: ".", isNamed: false, encode: percentEncode },
  "/": { first: "/", separator: "/", isNamed: false, encode: percentEncode },
  ";": { first: ";", separator: ";", isNamed: true, encode: percentEncode },
  "?": { first: "?", separator: "&", isNamed: true, encode: percentEncode },
  "&": { first: "&", separator: "&", isNamed: true, encode: percentEncode },
};

export type Operator = keyof typeof operators;

interface Variable {
  readonly name: string;
  readonly value: unknown;
  readonly maxLength: number;
  readonly explodes: boolean;
}

/** Lets a caller put rules on top of RFC 6570. It gets a variable's encoded pieces, none if it is undefined. */
type Review = (pieces: string[], name: string, operator: Operator) => string[];

/** An expression with its operator and variables, a run of literal text, or a stray brace. */
const templatePart = /\{([+#./;?&]?)([^{}]*)\}|[^{}]+|./g;

/** A name, then `:length` or `*` (2.3 and 2.4). */
const variableSyntax = /^((?:\w|%[\da-f]{2})(?:\.?(?:\w|%[\da-f]{2}))*)(?::([1-9]\d{0,3})|(\*))?$/i;

/** Expands a level 4 template (RFC 6570, section 3). */
export function expandTemplate(template: string, values: object, review: Review = (pieces) => pieces): string {
  const malformed = (): never => refuse(`the template ${template} is malformed`);
  return template.replace(templatePart, (text: string, operator: Operator | undefined, list: string) => {
    if (text === "{" || text === "}") malformed();
    if (operator === undefined) return encodeReserved(urlText(text, "a template"));
    const pieces = list.split(",").flatMap((variable) => {
      const [, name = malformed(), maxLength, star] = variableSyntax.exec(variable) ?? [];
      const value = valueIn(values, name);
      if (maxLength && isComposite(value)) malformed();
      const expanded = expandVariable(operator, { name, value, maxLength: Number(maxLength), explodes: star === "*" });
      return review(expanded, name, operator);
    });
    const { first, separator } = operators[operator];
    return pieces.length ? first + pieces.join(separator) : "";
  });
}

/** The names of a template's variables. */
export function variablesOf(template: string): string[] {
  const names: string[] = [];
  expandTemplate(template, {}, (pieces, name) => {
    names.push(name);
    return pieces;
  });
  return names;
}

/** A getter of a class counts. What every object inherits, such as `constructor`, does not. */
export function valueIn(values: object, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(values, name) ? undefined : Reflect.get(values, name);
}

function expandVariable(operator: Operator, { name, value, maxLength, explodes }: Variable): string[] {
  const what = `the template variable ${name}`;
  const encode = (item: unknown): string => operators[operator].encode(urlText(item, what));
  const pair = (key: string, text: string): string => (text || operator !== ";" ? `${key}=${text}` : key);
  const named = (text: string): string => (operators[operator].isNamed ? pair(name, text) : text);

  if (value === null || value === undefined) return [];
  if (maxLength) return [named(encode([...urlText(value, what)].slice(0, maxLength).join("")))];
  if (!isComposite(value)) return [named(encode(value))];
  const items = membersOf(value)?.map(encode);
  if (items) return explodes || !items.length ? items.map(named) : [named(items.join())];
  const fields = entriesOf(value, what).filter(([, field]) => field !== null && field !== undefined);
  if (explodes || !fields.length) return fields.map(([key, field]) => pair(encode(key), encode(field)));
  return [named(fields.flat().map(encode).join())];
}

/** Keeps reserved characters and what is already percent-encoded (3.2.3). */
function encodeReserved(text: string): string {
  return encodeURI(text).replace(/%5B|%5D|%25(?=[\da-fA-F]{2})/g, decodeURI);
}
