import { isObject } from "../../platform/kinds.js";
import type { FlatSchema } from "../document/schema/flat-schema.js";
import { samplers } from "../document/schema/sampler.js";
import type { Path } from "../document/schema/validate.js";
import { type Change, changed, slotsOf, valueAt } from "./slots.js";

// A union, or a decoder of the author's own, rejects an object without saying which field is at fault. The field is
// then found by changing the object until it is accepted.

export interface Repair {
  /** What is accepted. */
  readonly value: unknown;
  /** What had to change, and what it was. */
  readonly faults: readonly { readonly path: Path; readonly was: unknown }[];
}

type Accepts = (value: unknown) => Promise<boolean>;

interface Part {
  readonly value: unknown;
  readonly flat: FlatSchema;
  readonly path: Path;
  readonly within: (value: unknown) => unknown;
}

const maxAttempts = 3000;

/** What a field may have been before its type changed. */
const formerValues = ["string", 1, true, [], {}, null, "2024-01-15T09:30:00Z", "2024-01-15", "https://example.com/"];

export async function repair(value: unknown, flat: FlatSchema, accepts: Accepts): Promise<Repair | undefined> {
  const parts = partsOf(value, flat);
  for (const part of parts) {
    const repaired = await byAdding(part, accepts);
    if (repaired) return repaired;
  }
  let attempts = 0;
  // The deepest first, as replacing what holds a fault would hide it too.
  for (const part of parts.toReversed()) {
    for (const { key, variants } of slotsOf(part.value, part.flat)) {
      const was = valueAt(part.value, key);
      if (was === undefined) continue;
      for (const other of [...variants.slice(0, 12).map((variant) => variant.value), undefined, ...formerValues]) {
        if (++attempts > maxAttempts) return undefined;
        const candidate = part.within(changed(part.value, [[key, other]]));
        if (await accepts(candidate)) return { value: candidate, faults: [{ path: [...part.path, key], was }] };
      }
    }
  }
  return undefined;
}

/** The value and the objects and lists inside it, outermost first. */
function partsOf(value: unknown, flat: FlatSchema): Part[] {
  const parts: Part[] = [{ value, flat, path: [], within: (whole) => whole }];
  for (const part of parts) {
    for (const { key } of parts.length < 100 ? slotsOf(part.value, part.flat) : []) {
      const inner = valueAt(part.value, key);
      const innerFlat = isObject(inner) ? samplers.response.flatOf(inner) : undefined;
      const within = (replaced: unknown): unknown => part.within(changed(part.value, [[key, replaced]]));
      if (innerFlat) parts.push({ value: inner, flat: innerFlat, path: [...part.path, key], within });
    }
  }
  return parts;
}

/** Adds every optional field, and then takes away each that is not needed. */
async function byAdding({ value, flat, path, within }: Part, accepts: Accepts): Promise<Repair | undefined> {
  const absent = slotsOf(value, flat).filter(({ key }) => valueAt(value, key) === undefined);
  const all = absent.flatMap(({ key, variants: [first] }): Change[] => (first ? [[key, first.value]] : []));
  const isEnough = (changes: readonly Change[]): Promise<boolean> => accepts(within(changed(value, changes)));
  // One of the other optional fields may have drifted too.
  for (const start of all.length > 0 ? [all, ...all.map((change) => [change])] : []) {
    if (!(await isEnough(start))) continue;
    let needed = start;
    for (const change of start) {
      const fewer = needed.filter((other) => other !== change);
      if (await isEnough(fewer)) needed = fewer;
    }
    const missing = needed.map(([key]) => ({ path: [...path, key], was: undefined }));
    const faults = Array.isArray(value) ? [{ path, was: value }] : missing;
    return { value: within(changed(value, needed)), faults };
  }
  return undefined;
}
