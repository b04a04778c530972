import { block, type Code, deeper, depthOf, fits, join, lineOf, lineWidth, list, render } from "./layout.js";
import { isIdentifier } from "./names.js";

/** Characters that end a line or hide text, which `JSON.stringify` leaves as they are. */
const invisible = /[\u007f-\u009f\u2028\u2029\p{Cf}]/gu;

/** A string literal. All text of a document that is no name or comment enters the code through here. */
export function quote(text: string): string {
  const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const literal = JSON.stringify(text).replace(invisible, (found) => found.split("").map(escapeUnit).join(""));
  // Formatters take the quotes that need fewer escapes.
  if (!text.includes('"') || text.includes("'")) return literal;
  return `'${literal.slice(1, -1).replace(/\\./g, (pair) => (pair === '\\"' ? '"' : pair))}'`;
}

export function keyOf(name: string): string {
  // In an object literal, any other spelling sets the prototype.
  if (name === "__proto__") return `[${quote(name)}]`;
  return isIdentifier(name) ? name : quote(name);
}

export function property(name: string, value: Code): Code {
  const key = keyOf(name);
  return name === value && key === name ? key : labelled(`${key}:`, value);
}

/** A value after a label such as `name:`, or below it if not even the value's start fits there. */
export function labelled(label: string, value: Code): Code {
  const joined = join(`${label} `, value);
  const start = typeof value === "string" ? value.length : value.lead;
  return {
    line: lineOf([joined]),
    lead: label.length + 1 + start,
    depth: depthOf([value]),
    spread(at) {
      const after = typeof value === "string" ? at.after : 0;
      if (at.column + label.length + 1 + start + after <= lineWidth) return render(joined, at);
      const below = deeper(at, at.after);
      return `${label}\n${below.indent}${render(value, below)}`;
    },
  };
}

/** Object and array literals, which may keep their opening bracket on the line of a call. */
const literals = new WeakMap<object, "object" | "array">();

function literalKind(code: Code | undefined): string | undefined {
  return typeof code === "object" ? literals.get(code) : undefined;
}

export function objectOf(properties: readonly Code[]): Code {
  const code = list("{", properties, "}", { padding: " " });
  if (typeof code === "object") literals.set(code, "object");
  return code;
}

export function arrayOf(items: readonly Code[]): Code {
  const code = list("[", items, "]");
  if (typeof code === "object") literals.set(code, "array");
  return code;
}

export function call(callee: string, ...values: Code[]): Code {
  const plain = list(`${callee}(`, values, ")");
  const last = values.at(-1);
  const kind = literalKind(last);
  if (typeof plain === "string" || !last || !kind || kind === literalKind(values.at(-2))) return plain;
  const opening = lineOf([...values.slice(0, -1), ""], ", ", `${callee}(`);
  if (opening === undefined) return plain;
  return {
    ...plain,
    lead: values.length === 1 ? plain.lead + 1 : plain.lead,
    spread: (at) => (fits(opening, { ...at, after: 1 }) ? render(join(opening, last, ")"), at) : plain.spread(at)),
  };
}

/** A chain of calls, each of which starts with its dot. Spread, each has a line of its own. */
export function chain(head: Code, calls: readonly Code[]): Code {
  const joined = join(head, ...calls);
  const last = calls.at(-1);
  if (!last || calls.length === 1) return joined;
  // Formatters spread three or more calls whenever an argument has brackets within brackets.
  const callCount = calls.length + (typeof head === "string" && head.endsWith(")") ? 1 : 0);
  const isInvolved = callCount > 2 && depthOf(calls) > 2;
  const opening = isInvolved ? undefined : lineOf([head, ...calls.slice(0, -1)]);
  return {
    line: isInvolved ? undefined : lineOf([joined]),
    depth: depthOf([joined]),
    lead: typeof head === "string" ? head.length : head.lead,
    spread(at) {
      const inside = deeper(at);
      const lastBreaks = typeof last === "object" && !fits(last.line, deeper(at, at.after));
      if (lastBreaks && fits(opening, { ...at, after: last.lead })) return render(joined, at);
      const lines = calls.map((next) => render(next, next === last ? deeper(at, at.after) : inside));
      return [render(head, { ...at, after: 0 }), ...lines].join(`\n${inside.indent}`);
    },
  };
}

/** A union of types. Spread, each member has a line that starts with a bar. */
export function unionOf(members: readonly Code[], inParentheses = false): Code {
  const [open, close] = inParentheses ? ["(", ")"] : ["", ""];
  return {
    line: lineOf(members, " | ", open, close),
    lead: open.length,
    spread(at) {
      const inside = deeper(at);
      const lines = members.map((member) => `\n${inside.indent}| ${render(member, deeper(inside, 1))}`);
      return open + lines.join("") + (close && `\n${at.indent}${close}`);
    },
  };
}

/** A function's name and parameters, and the type that it returns unless that is `""`. */
export function signatureOf(name: string, parameters: readonly Code[], result: Code): Code {
  const end = result && join(": ", result);
  const whole = join(name, list("(", parameters, ")"), end);
  if (parameters.length < 2) return whole;
  const spread = join(name, list("(", parameters, ")", { isSpread: true }), end);
  return { line: lineOf([whole]), lead: name.length + 1, spread: (at) => render(spread, at) };
}

/** An `if` with one statement, which gets braces unless both fit on a line. */
export function guarded(condition: string, statement: Code): Code {
  return {
    line: lineOf([condition, statement], " "),
    lead: condition.length,
    spread: (at) => render(join(`${condition} `, block([statement])), at),
  };
}

/** A function whose body is an expression. In a chain, formatters count it as a level of brackets. */
export function arrowOf(parameter: string, body: Code): Code {
  const code = join(`(${parameter}) => `, body);
  return typeof code === "string" ? code : { ...code, depth: depthOf([body]) + 1 };
}
