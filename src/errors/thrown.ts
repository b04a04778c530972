/** True for an error of any realm. A test runner's `Error` is not the one that Node's modules throw. */
export function isError(value: unknown): value is Error {
  return typeof value === "object" && value !== null && "message" in value && "name" in value;
}

type ControlFlow = Error & { readonly digest?: string };

/**
 * Whether a framework threw this to steer its own work, as Next.js does to learn that a page is dynamic. It is no
 * failure, and the framework must get it back untouched: not wrapped, retried or made an outcome.
 */
export function isControlFlow(thrown: unknown): thrown is ControlFlow {
  if (typeof thrown !== "object" || thrown === null) return false;
  if ("digest" in thrown && typeof thrown.digest === "string") return true;
  return "$$typeof" in thrown && thrown.$$typeof === Symbol.for("react.postpone");
}

/** The most telling words of an error: `fetch` hides them in `cause`, and a failed connection in `code`. */
export function reasonOf(thrown: unknown): string {
  const inner = isError(thrown) && thrown.name === "TypeError" ? wordsOf(thrown.cause) : undefined;
  return String(inner || wordsOf(thrown) || thrown);
}

/** Engines share no class for a stack overflow, only these words. */
export function isStackOverflow(thrown: unknown): boolean {
  return /call stack|recursion/.test(reasonOf(thrown));
}

function wordsOf(thrown: unknown): unknown {
  if (typeof thrown !== "object" || thrown === null) return undefined;
  return ("message" in thrown && thrown.message) || ("code" in thrown && thrown.code);
}
