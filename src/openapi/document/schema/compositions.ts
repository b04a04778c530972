import type { Note } from "../source/cursor.js";
import { maxNesting, tooDeep } from "../source/limits.js";
import type { SchemaNode } from "./node.js";
import type { Mutable } from "./schema-keywords.js";

type Schema = Mutable<SchemaNode>;

const lists = ["allOf", "oneOf", "anyOf"] as const;

/**
 * Opens the cycles that run through `allOf`, `oneOf` and `anyOf` alone, which no validator could leave, and lets
 * `readOnly` and `writeOnly` pass through `allOf`.
 */
export function settleCompositions(schemas: readonly Schema[], notes: Note[], fileName: string): void {
  for (const schema of schemas) separateBase(schema);
  const heights = new Map<Schema, number>();
  const open = new Set<Schema>();

  function settle(schema: Schema): number {
    const known = heights.get(schema);
    if (known !== undefined) return known;
    if (open.add(schema).size > maxNesting) throw tooDeep(fileName + schema.place);
    let height = 1;
    for (const list of lists) {
      if (schema[list].some((member) => open.has(member))) {
        notes.push({ place: schema.place, message: `its ${list} leads back to itself, so that member is passed over` });
        schema[list] = schema[list].filter((member) => !open.has(member));
      }
      for (const member of schema[list]) height = Math.max(height, settle(member) + 1);
    }
    if (height > maxNesting) throw tooDeep(fileName + schema.place);
    schema.readOnly ||= schema.allOf.some((member) => member.readOnly);
    schema.writeOnly ||= schema.allOf.some((member) => member.writeOnly);
    open.delete(schema);
    heights.set(schema, height);
    return height;
  }
  for (const schema of schemas) settle(schema);
  mapSubtypes(schemas);
}

/** A discriminator without branches tells apart the named schemas that extend its own. */
function mapSubtypes(schemas: readonly Schema[]): void {
  const subtypesByParent = new Map<Schema, Map<string, SchemaNode>>();
  for (const subtype of schemas) {
    // A second name for a schema is no subtype.
    if (!subtype.name || subtype.allOf.length + subtype.properties.size < 2) continue;
    const ancestors = new Set<Schema>(subtype.allOf);
    for (const parent of ancestors) {
      for (const member of parent.allOf) ancestors.add(member);
      if (!parent.discriminator || parent.oneOf.length + parent.anyOf.length > 0) continue;
      subtypesByParent.set(parent, (subtypesByParent.get(parent) ?? new Map()).set(subtype.name, subtype));
    }
  }
  for (const [parent, subtypes] of subtypesByParent) {
    if (parent.discriminator?.mapping.size === 0) parent.discriminator = { ...parent.discriminator, mapping: subtypes };
  }
}

/** `Pet` is one of `Cat` and `Dog`, which each extend `Pet`: what they extend is `Pet` without its branches. */
function separateBase(parent: Schema): void {
  const subtypes = new Set<Schema>([...parent.oneOf, ...parent.anyOf]);
  let base: Schema | undefined;
  for (const subtype of subtypes) {
    if (subtype === parent) continue;
    if (subtype.allOf.includes(parent)) {
      base ??= { ...parent, name: parent.name && `${parent.name}Base`, oneOf: [], anyOf: [], discriminator: undefined };
      subtype.allOf = subtype.allOf.with(subtype.allOf.indexOf(parent), base);
    }
    for (const list of lists) for (const member of subtype[list]) subtypes.add(member);
  }
}
