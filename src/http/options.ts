import { entriesOf } from "./records.js";
import { refuse } from "./rest-error.js";

/** A test for an option's value, and what to say that it must be. */
export type Rule = readonly [accepts: (value: never) => unknown, expected: string];

export const positive: Rule = [(value: unknown) => typeof value === "number" && value > 0, "a positive number"];
export const notNegative: Rule = [(value: unknown) => typeof value === "number" && value >= 0, "a number from 0 up"];
export const whole: Rule = [(value: number) => Number.isInteger(value) && value >= 0, "a whole number"];
export const counting: Rule = [(value: number) => Number.isInteger(value) && value > 0, "a whole number from 1 up"];
export const callable: Rule = [(value: unknown) => typeof value === "function", "a function"];
export const text: Rule = [(value: unknown) => typeof value === "string" && value, "a string that is not empty"];
export const flag: Rule = [(value: unknown) => typeof value === "boolean", "true or false"];
export const list: Rule = [(value: unknown) => Array.isArray(value), "a list"];

export function either(first: Rule, second: Rule): Rule {
  return [(value) => first[0](value) || second[0](value), `${first[1]}, or ${second[1]}`];
}

export function oneOf(...choices: readonly string[]): Rule {
  return [(value: string) => choices.includes(value), `one of ${choices.join(", ")}`];
}

/** An object that has this method. */
export function having(method: string, expected: string): Rule {
  return [(value: unknown) => Object(value)[method], expected];
}

/** Refuses an unknown option, a bad value or a missing `required` one, by name. Values are never shown. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: { readonly [Name in keyof NoInfer<Options>]-?: Rule },
  required: readonly (keyof Options & string)[] = [],
): void {
  for (const [name, value] of entriesOf(options, `the settings of ${owner}`)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) refuse(`${owner} has no setting ${name}`);
    const [accepts, expected] = rules[name as keyof Options] as Rule;
    if (!accepts(value as never)) refuse(`the setting ${name} of ${owner} must be ${expected}`);
  }
  for (const name of required) if (options[name] === undefined) refuse(`${owner} needs the setting ${name}`);
}
