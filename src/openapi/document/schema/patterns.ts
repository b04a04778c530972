import { createContext, Script } from "node:vm";
import RandExp from "randexp";

/** A document's pattern may backtrack for years. One that takes this many milliseconds is given up. */
const timeout = 1000;
const maxSteps = 200_000;

const compiled = new Map<string, RegExp | undefined>();
let sandbox: { readonly script: Script; readonly context: { expression?: RegExp; text?: string } } | undefined;

/** A pattern that JavaScript cannot run, such as one in Java's dialect, matches everything. */
export function matchesPattern(pattern: string, text: string): boolean {
  if (!compiled.has(pattern)) compiled.set(pattern, compile(pattern));
  const expression = compiled.get(pattern);
  if (!expression) return true;
  sandbox ??= { script: new Script("expression.test(text)"), context: createContext({}) };
  try {
    return sandbox.script.runInContext(Object.assign(sandbox.context, { expression, text }), { timeout });
  } catch {
    compiled.set(pattern, undefined);
    return true;
  }
}

/** Authors copy a pattern from their code with its slashes. Read as it stands, no text could match such a one. */
function withoutSlashes(pattern: string): { source: string; ignoresCase: boolean } {
  const [, source, flags = ""] = /^\/(\^.*|.*\$)\/([a-z]*)$/s.exec(pattern) ?? [];
  return { source: source ?? pattern, ignoresCase: flags.includes("i") };
}

function compile(written: string): RegExp | undefined {
  const { source: pattern, ignoresCase } = withoutSlashes(written);
  // Without the flag, these escapes would stand for their letters.
  const hasForeignEscape = /\\[pPAzZ]/.test(pattern);
  for (const flags of hasForeignEscape ? ["u"] : ["u", ""]) {
    try {
      return new RegExp(pattern, ignoresCase ? `${flags}i` : flags);
    } catch {}
  }
  return undefined;
}

/** Makes the same texts on every run, and gives up on one that grows too long. */
class TextMaker extends RandExp {
  #seed = 1;
  #steps = 0;

  override randInt(low: number, high: number): number {
    this.#seed = (this.#seed * 48_271) % 2_147_483_647;
    return low + (this.#seed % (Math.min(high - low, Math.max(this.max, 64)) + 1));
  }

  override _gen(...parameters: Parameters<RandExp["_gen"]>): string {
    if (++this.#steps > maxSteps) throw new RangeError("the text is too long");
    return super._gen(...parameters);
  }
}

const lettersOfProperties = new Map([
  ["N", "1"],
  ["Nd", "1"],
  ["Lu", "A"],
]);

/** Texts that are likely to match, longer as they go. */
export function* textsLike(pattern: string, minLength: number): Generator<string> {
  try {
    const maker = new TextMaker(
      withoutSlashes(pattern).source.replace(/\\p\{([\w=]+)\}/g, (_, name) => lettersOfProperties.get(name) ?? "a"),
    );
    // Letters and digits at first, where the pattern leaves the choice.
    maker.defaultRange = maker.defaultRange.subtract(32, 47).subtract(58, 64).subtract(91, 96).subtract(123, 126);
    for (let attempt = 0; attempt < 60; attempt++) {
      maker.max = 2 + Math.ceil((attempt / 30) * Math.max(minLength, 8));
      if (attempt === 30) maker.defaultRange = maker.defaultRange.add(32, 126);
      if (attempt === 45) maker.defaultRange = maker.defaultRange.add(0xa1, 0xd7ff);
      yield maker.gen();
    }
  } catch {
    // The library cannot read the pattern, or the text is too long: there is none to offer.
  }
}
