import type { Note } from "../source/cursor.js";
import { maxNesting, tooDeep } from "../source/limits.js";
import type { SchemaNode } from "./node.js";
import type { Mutable } from "./schema-keywords.js";

type Schema = Mutable<SchemaNode>;

const lists = ["allOf", "oneOf", "anyOf"] as const;

/**
 * Opens the circles that run through `allOf`, `oneOf` and `anyOf` alone, which no validator could leave, and lets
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
  mapHeirs(schemas);
}

/** A discriminator without branches tells apart the named schemas that extend its own. */
function mapHeirs(schemas: readonly Schema[]): void {
  const heirsByParent = new Map<Schema, Map<string, SchemaNode>>();
  for (const heir of schemas) {
    // A second name for a schema is no heir.
    if (!heir.name || heir.allOf.length + heir.properties.size < 2) continue;
    const ancestors = new Set<Schema>(heir.allOf);
    for (const parent of ancestors) {
      for (const member of parent.allOf) ancestors.add(member);
      if (!parent.discriminator || parent.oneOf.length + parent.anyOf.length > 0) continue;
      heirsByParent.set(parent, (heirsByParent.get(parent) ?? new Map()).set(heir.name, heir));
    }
  }
  for (const [parent, heirs] of heirsByParent) {
    if (parent.discriminator?.mapping.size === 0) parent.discriminator = { ...parent.discriminator, mapping: heirs };
  }
}

/** `Pet` is one of `Cat` and `Dog`, which each extend `Pet`: what they extend is `Pet` without its branches. */
function separateBase(parent: Schema): void {
  const heirs = new Set<Schema>([...parent.oneOf, ...parent.anyOf]);
  let base: Schema | undefined;
  for (const heir of heirs) {
    if (heir === parent) continue;
    if (heir.allOf.includes(parent)) {
      base ??= { ...parent, name: parent.name && `${parent.name}Base`, oneOf: [], anyOf: [], discriminator: undefined };
      heir.allOf = heir.allOf.with(heir.allOf.indexOf(parent), base);
    }
    for (const list of lists) for (const member of heir[list]) heirs.add(member);
  }
}
