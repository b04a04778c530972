import type { Note } from "../source/cursor.js";
import { maxNesting, tooDeep } from "../source/limits.js";
import { partsOf } from "./flat-schema.js";
import type { SchemaNode } from "./node.js";
import type { Mutable } from "./schema-keywords.js";

type Schema = Mutable<SchemaNode>;

const lists = ["allOf", "oneOf", "anyOf"] as const;

/**
 * Opens the cycles that run through `allOf`, `oneOf` and `anyOf` alone, which no validator could leave, and lets
 * `readOnly` and `writeOnly` pass through `allOf`.
 */
export function settleCompositions(schemas: readonly Schema[], notes: Note[], fileName: string): void {
  for (const schema of schemas) {
    for (const list of ["oneOf", "anyOf"] as const) {
      if (schema[list].length > 1 && schema[list].some(isOnlyNullable)) schema[list] = schema[list].map(asBranch);
    }
  }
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
  mapNames(schemas);
}

/** OpenAPI 3.0 has no type `null`, so authors write the branch `{ nullable: true }`, which would allow anything. */
function asBranch(branch: SchemaNode): SchemaNode {
  return isOnlyNullable(branch) ? { ...branch, types: [] } : branch;
}

function isOnlyNullable(schema: SchemaNode): boolean {
  const { nullable, types, values, required, format } = schema;
  return nullable && !types && !values && !format && required.size === 0 && lists.every((list) => !schema[list].length);
}

/** A discriminator tells apart its branches, or else the schemas that extend its own. Each goes by its name too. */
function mapNames(schemas: readonly Schema[]): void {
  const subtypes = new Map<SchemaNode, SchemaNode[]>(
    schemas.filter((one) => one.discriminator).map((one) => [one, []]),
  );
  for (const schema of subtypes.size > 0 ? schemas : []) {
    // A second name for a schema is no subtype.
    if (!schema.name || schema.allOf.length + schema.properties.size < 2) continue;
    for (const parent of partsOf(schema)) if (parent !== schema) subtypes.get(parent)?.push(schema);
  }
  for (const schema of schemas) {
    const { discriminator, oneOf, anyOf } = schema;
    if (!discriminator) continue;
    const targets = oneOf.length + anyOf.length > 0 ? [...oneOf, ...anyOf] : (subtypes.get(schema) ?? []);
    const mapped = new Set(discriminator.mapping.values());
    // Beside a whole mapping, no server sends the names.
    if (targets.every((target) => !target.name || mapped.has(target) || target === discriminator.defaultMapping))
      continue;
    const mapping = new Map(discriminator.mapping);
    for (const target of targets) if (target.name && !mapping.has(target.name)) mapping.set(target.name, target);
    schema.discriminator = { ...discriminator, mapping };
  }
}

/** `Pet` is one of `Cat` and `Dog`, which each extend `Pet`: what they extend is `Pet` without its branches. */
function separateBase(parent: Schema): void {
  const subtypes = new Set<Schema>([...parent.oneOf, ...parent.anyOf]);
  let base: Schema | undefined;
  for (const subtype of subtypes) {
    if (subtype === parent) continue;
    if (subtype.allOf.includes(parent)) {
      base ??= {
        ...parent,
        place: `${parent.place} base`,
        name: parent.name && `${parent.name}Base`,
        oneOf: [],
        anyOf: [],
        discriminator: undefined,
      };
      subtype.allOf = subtype.allOf.with(subtype.allOf.indexOf(parent), base);
    }
    for (const list of lists) for (const member of subtype[list]) subtypes.add(member);
  }
}
