import { createContext, Script } from "node:vm";
import RandExp from "randexp";

/** A document's pattern may backtrack for years. One that takes this many milliseconds is given up. */
const patience = 1000;
const maxTextLength = 100_000;

const compiled = new Map<string, RegExp | undefined>();
let sandbox: { readonly script: Script; readonly context: { expression?: RegExp; text?: string } } | undefined;

/** A pattern that JavaScript cannot run, such as one in Java's dialect, matches everything. */
export function matchesPattern(pattern: string, text: string): boolean {
  if (!compiled.has(pattern)) compiled.set(pattern, compile(pattern));
  const expression = compiled.get(pattern);
  if (!expression) return true;
  sandbox ??= { script: new Script("expression.test(text)"), context: createContext({}) };
  try {
    return sandbox.script.runInContext(Object.assign(sandbox.context, { expression, text }), { timeout: patience });
  } catch {
    compiled.set(pattern, undefined);
    return true;
  }
}

function compile(pattern: string): RegExp | undefined {
  // Without the flag, these escapes would stand for their letters.
  const hasForeignEscape = /\\[pPAzZ]/.test(pattern);
  for (const flags of hasForeignEscape ? ["u"] : ["u", ""]) {
    try {
      return new RegExp(pattern, flags);
    } catch {}
  }
  return undefined;
}

/** Texts that are likely to match, the same on every run, and longer as they go. */
export function* textsLike(pattern: string, minLength: number): Generator<string> {
  let seed = 1;
  let steps = 0;
  try {
    const generator = new RandExp(pattern.replace(/\\p\{N\w*\}/g, "1").replace(/\\p\{[\w=]+\}/g, "a"));
    // Letters and digits, where the pattern leaves the choice.
    generator.defaultRange = generator.defaultRange
      .subtract(32, 44)
      .subtract(58, 64)
      .subtract(91, 94)
      .subtract(123, 126);
    generator.randInt = (low, high) => {
      if (++steps > maxTextLength || (low > maxTextLength && low === high)) throw new RangeError("it is too long");
      seed = (seed * 48_271) % 2_147_483_647;
      return low + (seed % (Math.min(high - low, Math.max(generator.max, 64)) + 1));
    };
    for (let attempt = 0; attempt < 60; attempt++) {
      generator.max = 2 + Math.ceil((attempt / 30) * Math.max(minLength, 8));
      if (attempt === 40) generator.defaultRange = generator.defaultRange.add(32, 126);
      yield generator.gen();
    }
  } catch {
    // The library cannot read the pattern, or the text is too long: there is none to offer.
  }
}
