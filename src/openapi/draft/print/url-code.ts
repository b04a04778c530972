import type { Code } from "../code/layout.js";
import { call, chain, objectOf, property, quote } from "../code/syntax.js";
import type { PathArgument, Step } from "../model.js";
import { placeholderSyntax } from "../passes/steps.js";

/** The expression that adds a step to the URL `base`. */
export function urlCode({ segments }: Step, values: readonly PathArgument[]): Code {
  const isPlain = segments.every((segment) => /^([\w.~-]+|\{[^{}]+\})$/.test(segment));
  const needsTemplate = values.some(({ isScalar, operator }) => !isScalar || operator === "." || operator === ";");
  return isPlain && !needsTemplate ? pathCode(segments, values) : templateCode(segments, values);
}

function pathCode(segments: readonly string[], values: readonly PathArgument[]): Code {
  const remaining = [...values];
  const calls: Code[] = [];
  const pending: string[] = [];
  const flush = (): void => void (pending.length && calls.push(call(".path", ...pending.splice(0))));
  for (const segment of segments) {
    const value = segment.startsWith("{") ? remaining.shift() : undefined;
    if (value?.operator === "/") {
      flush();
      calls.push(call(".subpath", textCode(value)));
    } else {
      pending.push(value ? valueCode(value) : quote(segment));
    }
  }
  flush();
  return chain("base", calls);
}

function templateCode(segments: readonly string[], values: readonly PathArgument[]): Code {
  const variables = new Map<string, string>();
  const pieces = segments.join("/").split(placeholderSyntax);
  const template = pieces.map((piece, index) => {
    const value = index % 2 ? values[(index - 1) / 2] : undefined;
    if (!value) return piece.replace(/[{}]|\p{Cs}/gu, percentEncoded);
    const { operator, explode } = value;
    // Only this style writes the variable's name.
    const variable = (operator === ";" ? piece : value.name).replace(/\W/gu, percentEncoded);
    variables.set(variable, operator === "/" ? `${textCode(value)}.split("/")` : valueCode(value));
    return `{${operator}${variable}${explode || operator === "/" ? "*" : ""}}`;
  });
  // A template that starts with `{.` or `{;` would extend the segment before it.
  const text = template
    .join("")
    .replaceAll("/{/", "{/")
    .replace(/^(?=\{[.;])/, "/")
    .replace(/\/$/, "//");
  const fields = [...variables].map(([variable, value]) => property(variable, value));
  return call("base.template", quote(text), ...(fields.length ? [objectOf(fields)] : []));
}

function valueCode({ name, delimiter }: PathArgument): string {
  return delimiter ? `this.#${name}.join(${quote(delimiter)})` : `this.#${name}`;
}

function textCode(value: PathArgument): string {
  return value.type.kind === "string" || value.delimiter ? valueCode(value) : `String(${valueCode(value)})`;
}

function percentEncoded(character: string): string {
  return Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
}
