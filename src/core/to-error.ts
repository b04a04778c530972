import { isRestError } from "../errors/rest-error.js";
import { hasMethod } from "../platform/kinds.js";
import type { Plan } from "./request-plan.js";

/** What a caller catches: the client's `toError` may replace a `RestError`. */
export function replaceError({ settings }: Plan, error: unknown): unknown {
  return (isRestError(error) && settings.toError?.(error)) || error;
}

/** Has a loop over the value throw replaced errors. The value stays the same object, with whatever else it offers. */
export function replaceErrorsOfLoop(plan: Plan, value: unknown): void {
  if (!hasMethod(value, Symbol.asyncIterator)) return;
  const open = value[Symbol.asyncIterator].bind(value) as () => AsyncIterator<unknown>;
  const fail = (error: unknown): never => {
    throw replaceError(plan, error);
  };
  Reflect.set(value, Symbol.asyncIterator, (): AsyncIterableIterator<unknown> => {
    try {
      const items = open();
      return {
        next: () => items.next().catch(fail),
        return: async () => (await items.return?.()) ?? { done: true, value: undefined },
        [Symbol.asyncIterator]() {
          return this;
        },
      };
    } catch (error) {
      return fail(error);
    }
  });
}
