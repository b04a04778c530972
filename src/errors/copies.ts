/**
 * `instanceof` for a class that a program may hold twice: once under an SDK and once for itself, or as ESM and as
 * CommonJS. `asked` is the class on the right of the operator. `base` goes by its registered mark, and a subclass of it
 * by its prototype, as usual.
 */
export function isInstance(value: unknown, asked: object, base: object, mark: symbol): boolean {
  if (asked !== base) return Function.prototype[Symbol.hasInstance].call(asked, value);
  return typeof value === "object" && value !== null && mark in value;
}
