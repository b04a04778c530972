import type { ValidationIssue } from "../../errors/rest-error.js";
import type { FlatSchema } from "../document/schema/flat-schema.js";
import type { SchemaNode } from "../document/schema/node.js";
import { boundOf } from "../document/schema/scalar-samples.js";
import type { Path } from "../document/schema/validate.js";
import type { Effort } from "./effort.js";
import { causeOf } from "./finding.js";
import { Rejections } from "./rejections.js";
import { repair } from "./repair.js";
import { changed, isAllowed, longestOf, type Slot, slotsOf, valueAt } from "./slots.js";
import { unsampledOf, type Variant, variantsOf } from "./variants.js";

/** The SDK's reader of one body. */
export interface BodyReader {
  issuesOf(body: unknown): Promise<readonly ValidationIssue[]>;
  /** More words on a rejection whose issues name no field. */
  detailsOf(body: unknown): Promise<string | undefined>;
}

/** A place in a body. */
interface Spot {
  readonly path: Path;
  /** The whole body, with another value in this place. */
  readonly within: (value: unknown) => unknown;
  /** Issues about the rest of that body. */
  readonly known: readonly ValidationIssue[];
  /** The flat schemas of the objects and lists around it, outermost first. */
  readonly around: readonly FlatSchema[];
}

/** An object or a list whose slots are to be varied. */
interface Visit extends Spot {
  readonly value: unknown;
  readonly flat: FlatSchema;
}

/** No object or list is like all of these, so an SDK that takes them all does not check the place. */
const nonsense = [true, "text", 1.5];

/**
 * Looks for bodies that a schema allows and the SDK rejects. It starts from the smallest body, and varies the slots
 * of each object and list in turn, outermost first.
 */
export class Exploration {
  readonly #reader: BodyReader;
  readonly #effort: Effort;
  readonly #schema: SchemaNode;
  readonly #rejections: Rejections;
  readonly #queue: Visit[] = [];

  constructor(schema: SchemaNode, reader: BodyReader, effort: Effort) {
    this.#schema = schema;
    this.#rejections = new Rejections((path, value, around) => causeOf(schema, path, value, around));
    this.#reader = reader;
    this.#effort = effort;
  }

  async run(visits: number): Promise<Rejections> {
    const root: Spot = { path: [], within: (value) => value, known: [], around: [] };
    await this.#noteUntried(root, this.#schema);
    for (const variant of variantsOf(this.#schema)) await this.#tryAlone(root, variant);
    for (const [index, visit] of this.#queue.entries()) {
      const isFirst = !this.#effort.tried.has(visit.flat) && (await this.#isChecked(visit));
      const isRepeat = visit.around.filter((flat) => flat === visit.flat).length > 1;
      const isAffordable = index < visits && !isRepeat;
      const hasFault = visit.known.some(({ path }) => startsWith(path, visit.path)) && index < visits * 10;
      if (isFirst) this.#effort.tried.add(visit.flat);
      else if (isAffordable || hasFault) this.#effort.spend();
      else continue;
      await this.#visit(visit);
      await this.#tryLongest(visit);
    }
    return this.#rejections;
  }

  /** Where the SDK checks nothing, nothing can be missed. */
  async #noteUntried(spot: Spot, schema: SchemaNode): Promise<void> {
    for (const flat of unsampledOf(schema)) {
      if (await this.#isChecked(spot)) this.#rejections.addUntried(spot.path, [...spot.around, flat]);
    }
  }

  async #isChecked(spot: Spot): Promise<boolean> {
    for (const value of nonsense) if ((await this.#issuesAt(spot, value)).length > 0) return true;
    return false;
  }

  /** Varies all slots at once, and one at a time only when that is rejected. */
  async #visit(visit: Visit): Promise<void> {
    const { value, flat } = visit;
    const slots = slotsOf(value, flat);
    for (const { key, schema } of slots.filter((slot) => unsampledOf(slot.schema).length > 0))
      await this.#noteUntried(spotOf(visit, key), schema);
    const rounds = slots.reduce((most, { variants }) => Math.max(most, variants.length), 0);
    for (let round = 0; round < rounds; round++) {
      const batch = slots.flatMap(({ key, variants }) => {
        const variant = variants[round];
        return variant ? { key, variant } : [];
      });
      const together = changed(
        value,
        batch.map(({ key, variant }) => [key, variant.value]),
      );
      const isAccepted = batch.length > 1 && (await this.#issuesAt(visit, together)).length === 0;
      for (const { key, variant } of batch) {
        if (isAccepted && !variant.flat) continue;
        if (!isAllowed(changed(value, [[key, variant.value]]), flat)) continue;
        if (isAccepted) this.#enqueue(spotOf(visit, key), variant, variant.value);
        else await this.#tryAlone(spotOf(visit, key), variant);
      }
    }
  }

  async #tryLongest(visit: Visit): Promise<void> {
    const { value, flat, path, around } = visit;
    const longest = longestOf(value, flat);
    const [issue] = longest ? await this.#issuesAt(visit, longest) : [];
    if (!longest || !issue) return;
    // A fault in the item has been reported by its own path.
    const shortest = longest.slice(0, boundOf(flat, "minItems") || 1);
    if ((await this.#issuesAt(visit, shortest)).length === 0)
      this.#rejections.add(path, longest, around, issue.message);
  }

  async #tryAlone(spot: Spot, variant: Variant): Promise<void> {
    const { value, flat } = variant;
    const issues = await this.#issuesAt(spot, value);
    const [first] = issues;
    if (!first) return this.#enqueue(spot, variant, value);
    const around = flat ? [...spot.around, flat] : spot.around;
    if (!flat) return this.#rejections.add(spot.path, value, around, first.message);

    if (issues.every((issue) => pointsInto(issue, spot.path, value, flat))) {
      for (const { path, message } of issues) {
        const key = keyAfter(spot.path, path);
        if (valueAt(value, key) === undefined) this.#rejections.add([...spot.path, key], undefined, around, message);
      }
      // The visit finds those that are about the value of a slot.
      return this.#enqueue({ ...spot, known: [...spot.known, ...issues] }, variant, value, issues);
    }
    const repaired = await repair(value, flat, async (other) => (await this.#issuesAt(spot, other)).length === 0);
    if (!repaired) {
      const reason = (await this.#reader.detailsOf(spot.within(value))) ?? first.message;
      return this.#rejections.add(spot.path, value, around, reason);
    }
    for (const { path, was } of repaired.faults)
      this.#rejections.add([...spot.path, ...path], was, around, first.message);
    this.#enqueue(spot, variant, repaired.value);
  }

  #enqueue(spot: Spot, { flat }: Variant, value: unknown, issues: readonly ValidationIssue[] = []): void {
    // What was known about this place was about another value.
    const known = spot.known.filter((issue) => issues.includes(issue) || !startsWith(issue.path, spot.path));
    if (flat) this.#queue.push({ ...spot, known, value, flat });
  }

  /** What the SDK says against this value in this place. */
  async #issuesAt(spot: Spot, value: unknown): Promise<readonly ValidationIssue[]> {
    const issues = await this.#reader.issuesOf(spot.within(value));
    if (spot.known.length === 0) return issues;
    return issues.filter(({ path }) => startsWith(path, spot.path) || startsWith(spot.path, path));
  }
}

function spotOf({ path, within, known, around, value, flat }: Visit, key: Slot["key"]): Spot {
  return {
    path: [...path, key],
    within: (inner) => within(changed(value, [[key, inner]])),
    known,
    around: [...around, flat],
  };
}

/** Whether an issue names a slot of the value at `path`, or a field that it lacks. */
function pointsInto(issue: ValidationIssue, path: Path, value: unknown, flat: FlatSchema): boolean {
  if (issue.path.length <= path.length || !startsWith(issue.path, path)) return false;
  const key = keyAfter(path, issue.path);
  if (valueAt(value, key) === undefined) return Array.isArray(value) === (typeof key === "number");
  return slotsOf(value, flat).some((slot) => slot.key === key);
}

function keyAfter(start: Path, path: readonly PropertyKey[]): Slot["key"] {
  const key = path[start.length];
  return typeof key === "number" ? key : String(key);
}

function startsWith(path: readonly PropertyKey[], start: readonly PropertyKey[]): boolean {
  return start.every((step, index) => path[index] === step);
}
