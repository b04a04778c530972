import { refuse } from "./rest-error.js";

/** A test for an option's value. */
export interface Rule {
  accepts(value: unknown): boolean;
  /** Completes "the setting must be". */
  readonly expected: string;
}

export const positive: Rule = {
  accepts: (value) => typeof value === "number" && value > 0,
  expected: "a positive number",
};
export const notNegative: Rule = {
  accepts: (value) => typeof value === "number" && value >= 0,
  expected: "a number from 0 up",
};
export const whole: Rule = {
  accepts: (value) => Number.isInteger(value) && notNegative.accepts(value),
  expected: "a whole number",
};
export const counting: Rule = {
  accepts: (value) => Number.isInteger(value) && positive.accepts(value),
  expected: "a whole number from 1 up",
};
export const text: Rule = {
  accepts: (value) => typeof value === "string" && value !== "",
  expected: "a string that is not empty",
};
export const record: Rule = {
  accepts: (value) => typeof value === "object" && value !== null && !(Symbol.iterator in value),
  expected: "a plain object",
};
export const callable: Rule = { accepts: (value) => typeof value === "function", expected: "a function" };
export const flag: Rule = { accepts: (value) => typeof value === "boolean", expected: "true or false" };
export const list: Rule = { accepts: (value) => Array.isArray(value), expected: "a list" };
export const anything: Rule = { accepts: () => true, expected: "any value" };

export function either(first: Rule, second: Rule): Rule {
  return {
    accepts: (value) => first.accepts(value) || second.accepts(value),
    expected: `${first.expected}, or ${second.expected}`,
  };
}

export function oneOf(...choices: readonly unknown[]): Rule {
  return { accepts: (value) => choices.includes(value), expected: `one of ${choices.join(", ")}` };
}

/** An object, or a function, that has this member. */
export function having(member: string, expected: string): Rule {
  return {
    accepts(value) {
      const canHaveMembers = typeof value === "function" || (typeof value === "object" && value !== null);
      return canHaveMembers && Boolean(Reflect.get(value, member));
    },
    expected,
  };
}

/** Throws for an unknown option, a bad value or a missing `required` one, by name. Values are never shown. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: { readonly [Name in keyof NoInfer<Options>]-?: Rule },
  required: readonly (keyof Options & string)[] = [],
): void {
  if (!record.accepts(options)) refuse(`the settings of ${owner} must be a plain object`);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) refuse(`${owner} has no setting ${name}`);
    const rule: Rule = Reflect.get(rules, name);
    if (!rule.accepts(value)) refuse(`the setting ${name} of ${owner} must be ${rule.expected}`);
  }
  for (const name of required) {
    if (options[name] === undefined) refuse(`${owner} needs the setting ${name}`);
  }
}
