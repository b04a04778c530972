import { refuse } from "../errors/rest-error.js";
import { entriesOf } from "../platform/records.js";
import { isComposite, percentEncode, urlText } from "./url-value.js";

/** Lets a caller put rules on top of RFC 6570. It gets a variable's encoded parts, none if it is undefined. */
type Review = (parts: string[], name: string, value: unknown, operator: string) => string[];

const variableSyntax = /^((?:\w|%[\da-f]{2})(?:\.?(?:\w|%[\da-f]{2}))*)(?::([1-9]\d{0,3})|(\*))?$/i;

/** Expands a level 4 template (RFC 6570, section 3). */
export function expandTemplate(template: string, values: object, review: Review = (parts) => parts): string {
  const malformed = (): never => refuse(`the template ${template} is malformed`);
  return template.replace(/\{([+#./;?&]?)([^{}]*)\}|[^{}]+|./g, (text, operator?: string, list = "") => {
    if (operator === undefined) return /[{}]/.test(text) ? malformed() : encodeReserved(urlText(text, "a template"));
    const parts = (list as string).split(",").flatMap((variable) => {
      const [, name = malformed(), maxLength, explode] = variableSyntax.exec(variable) ?? [];
      const value: unknown =
        name in Object.prototype && !Object.hasOwn(values, name) ? undefined : Reflect.get(values, name);
      if (maxLength && isComposite(value)) malformed();
      return review(expandVariable(operator, name, value, Number(maxLength), !!explode), name, value, operator);
    });
    const separator = operator === "?" ? "&" : /[./;&]/.test(operator) ? operator : ",";
    return parts.length ? operator.replace("+", "") + parts.join(separator) : "";
  });
}

function expandVariable(operator: string, name: string, value: unknown, maxLength: number, explode: boolean): string[] {
  const what = `the template variable ${name}`;
  const encode = (item: unknown): string =>
    (/[+#]/.test(operator) ? encodeReserved : percentEncode)(urlText(item, what));
  const pair = (key: string, text: string): string => (text || operator !== ";" ? `${key}=${text}` : key);
  const named = (text: string): string => (/[;?&]/.test(operator) ? pair(name, text) : text);

  if (value === null || value === undefined) return [];
  if (!isComposite(value))
    return [named(encode(maxLength ? [...urlText(value, what)].slice(0, maxLength).join("") : value))];
  if (Array.isArray(value)) {
    const items = value.map(encode);
    return explode || !items.length ? items.map(named) : [named(items.join())];
  }
  const fields = entriesOf(value, what).filter(([, field]) => field !== null && field !== undefined);
  if (explode || !fields.length) return fields.map(([key, field]) => pair(encode(key), encode(field)));
  return [named(fields.flat().map(encode).join())];
}

/** Keeps reserved characters and what is already percent-encoded (3.2.3). */
function encodeReserved(text: string): string {
  return encodeURI(text).replace(/%5B|%5D|%25(?=[\da-fA-F]{2})/g, decodeURI);
}
