import { isRestError } from "./rest-error.js";

/**
 * Adds the functions that are awaiting the current one to an error's stack, and returns the error. One that was made
 * in a timer or a socket's callback has none of them. Call it in the `catch` of an async function.
 */
export function withCallerStack<Thrown>(error: Thrown): Thrown {
  if (!isRestError(error)) return error;
  const own = error.stack?.split("\n") ?? [];
  const callers = new Error().stack?.split("\n").slice(2) ?? [];
  error.stack = [...own, ...callers.filter((frame) => !own.includes(frame))].join("\n");
  return error;
}
