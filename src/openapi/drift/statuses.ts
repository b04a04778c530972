import type { Declaration } from "../../core/declarations.js";
import { isSuccess, selectRange } from "../../http/status-pattern.js";
import type { Operation, ResponseNode } from "../document/model.js";

/** How an SDK meets one of an operation's responses. */
export interface Coverage {
  readonly isDeclared: boolean;
  /** Each declaration that may get the response, with a code by which it does. */
  readonly readers: ReadonlyMap<Declaration, number>;
}

export function coverageOf(
  response: ResponseNode,
  operation: Operation,
  declarations: readonly Declaration[],
): Coverage {
  const { status } = response;
  const others = operation.responses.filter((other) => other !== response).map((other) => other.status);
  const ownCodes = (low: number, high: number): number[] =>
    Array.from({ length: high - low + 1 }, (_, index) => low + index).filter(
      (code) => !others.includes(code) && !others.some((other) => other === `${Math.floor(code / 100)}xx`),
    );
  function cover(codes: readonly number[]): Coverage {
    const readers = new Map<Declaration, number>();
    let isDeclared = true;
    for (const code of codes) {
      const declaration = selectRange(declarations, code);
      if (!declaration) isDeclared = false;
      else if (!readers.has(declaration)) readers.set(declaration, code);
    }
    return { isDeclared, readers };
  }

  if (typeof status === "number") return cover([status]);
  if (status !== "default") {
    const low = Number.parseInt(status, 10) * 100;
    return cover(ownCodes(low, low + 99));
  }
  // `default` stands for the failures, unless the operation names no success.
  const failures = cover(ownCodes(400, 599));
  if (others.some((other) => other === "2xx" || isSuccess(Number(other)))) return failures;
  const successes = [...cover(ownCodes(200, 299)).readers].filter(([{ low }]) => isSuccess(low));
  return successes.length > 0 ? { isDeclared: true, readers: new Map(successes) } : failures;
}
