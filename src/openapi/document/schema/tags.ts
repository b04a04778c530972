import { type FlatSchema, fieldSchema, flatten, partsOf } from "./flat-schema.js";
import type { Discriminator, SchemaNode } from "./node.js";
import { isValid } from "./validate.js";

// A tag is the value of a field that says which branch of a union, or which subtype, an object is.

/** Of two for one field, such as a union's and its branches' base's, one with a mapping outranks one that goes by names. */
export function discriminatorsOf({ parts }: FlatSchema): Discriminator[] {
  const all = parts.flatMap(({ discriminator }) => discriminator ?? []);
  const mapped = all.filter(hasOwnTags);
  return all.filter((one) => mapped.includes(one) || !mapped.some((other) => other.propertyName === one.propertyName));
}

/** The tags that discriminators give a flat schema, by the name of the field, less those that the field forbids. */
export function tagsOf(flat: FlatSchema): Map<string, string[]> {
  const tags = new Map<string, string[]>();
  for (const discriminator of discriminatorsOf(flat)) {
    const field = fieldSchema(flat, discriminator.propertyName);
    const allowed = mappedTagsOf(flat, discriminator).filter((tag) => field && isValid(tag, field, "response"));
    if (allowed.length > 0) tags.set(discriminator.propertyName, allowed);
  }
  return tags;
}

/** As {@link tagsOf}, and a parent that is a branch beside its subtypes goes by its own name. */
export function sampleTagsOf(flat: FlatSchema): Map<string, string[]> {
  const tags = tagsOf(flat);
  for (const { union, branch } of flat.choices) {
    const { name, discriminator } = branch;
    const field =
      discriminator && !tags.has(discriminator.propertyName) && flat.properties.get(discriminator.propertyName);
    const isBesideSubtypes = subtypesOf(branch).some((one) => union.oneOf.includes(one) || union.anyOf.includes(one));
    if (name && field && isBesideSubtypes && isValid(name, field, "request"))
      tags.set(discriminator.propertyName, [name]);
  }
  return tags;
}

/** A subtype does not go by the tags of what it extends. */
function mappedTagsOf({ parts }: FlatSchema, { mapping }: Discriminator): string[] {
  const entries = [...mapping].filter(([, target]) => parts.includes(target));
  const isExtended = (target: SchemaNode): boolean =>
    entries.some(([, other]) => other !== target && partsOf(other).has(target));
  return entries.filter(([, target]) => !isExtended(target)).map(([tag]) => tag);
}

/** False where a mapping only repeats the schemas' names, as servers then often go by others. */
export function hasOwnTags({ mapping }: Discriminator): boolean {
  return [...mapping].some(([tag, target]) => tag !== target.name);
}

/** The schemas that a discriminator without branches tells apart. */
export function subtypesOf(parent: SchemaNode): SchemaNode[] {
  if (!parent.discriminator || parent.oneOf.length + parent.anyOf.length > 0) return [];
  return [...new Set(parent.discriminator.mapping.values())];
}

const flatsWithSubtypes = new WeakMap<SchemaNode, readonly FlatSchema[]>();

/** As {@link flatten}, but a parent with a discriminator and no branches stands for its subtypes. */
export function flattenWithSubtypes(schema: SchemaNode): readonly FlatSchema[] {
  const flats = flatsWithSubtypes.get(schema) ?? flatten(schema).flatMap(subtypesOrSelf);
  flatsWithSubtypes.set(schema, flats);
  return flats;
}

function subtypesOrSelf(flat: FlatSchema): FlatSchema[] {
  const parent = flat.parts.find((part) => part.discriminator);
  const isMapped = discriminatorsOf(flat).some((discriminator) => mappedTagsOf(flat, discriminator).length > 0);
  if (!parent || flat.choices.length > 0 || isMapped) return [flat];
  const subtypes = subtypesOf(parent)
    .flatMap((branch) =>
      flatten(branch).map((subtype) => ({ ...subtype, choices: [{ union: parent, branch }, ...subtype.choices] })),
    )
    .filter(({ parts }) => flat.parts.every((part) => part.properties.size === 0 || parts.includes(part)));
  return subtypes.length > 0 ? subtypes : [flat];
}

/** How one field tells the objects of a union apart. */
export interface Tagging {
  readonly field: string;
  /** The tags of each branch that may be an object. */
  readonly tags: ReadonlyMap<SchemaNode, readonly string[]>;
  /** The objects of all those branches. */
  readonly flats: readonly FlatSchema[];
  /** True if the tags are no more than the names of the schemas. */
  readonly isByName: boolean;
}

/** By the union's discriminator, or else by the field whose `enum` parts the branches best. */
export function taggingOf(union: SchemaNode): Tagging | undefined {
  const flats = flatten(union).filter(({ types, properties }) => types?.includes("object") ?? properties.size > 0);
  const [first] = flats;
  if (!first || (union.oneOf.length > 0 && union.anyOf.length > 0)) return undefined;
  const discriminator = discriminatorsOf(first).find((one) =>
    flats.every((flat) => discriminatorsOf(flat).includes(one)),
  );
  const taggingBy = (field: string, tagsFor: (flat: FlatSchema) => readonly string[] | undefined, isByName = false) => {
    const tags = new Map<SchemaNode, string[]>();
    for (const flat of flats) {
      const [branch, own] = [branchOf(flat, union), tagsFor(flat)];
      if (!branch || !own) return undefined;
      tags.set(branch, [...new Set([...(tags.get(branch) ?? []), ...own])]);
    }
    return { field, tags, flats, isByName };
  };

  const [byEnum] = (discriminator ? [discriminator.propertyName] : [...first.properties.keys()])
    .flatMap((field) => taggingBy(field, (flat) => listedTagsOf(flat, field)) ?? [])
    .filter((tagging) => groupCountOf(tagging) > 1)
    .sort(
      (a, b) =>
        groupCountOf(b) - groupCountOf(a) || [...a.tags.values()].flat().length - [...b.tags.values()].flat().length,
    );
  if (byEnum || !discriminator) return byEnum;
  const { propertyName: field } = discriminator;
  const tagsFor = (flat: FlatSchema): readonly string[] | undefined => {
    const { name } = branchOf(flat, union) ?? {};
    const isNameAllowed = name !== undefined && isValid(name, fieldSchema(flat, field) || union, "response");
    return tagsOf(flat).get(field) ?? listedTagsOf(flat, field) ?? (isNameAllowed ? [name] : undefined);
  };
  const byMapping = taggingBy(field, tagsFor, !hasOwnTags(discriminator));
  // A lone branch beside `null` or a text is tagged only by the union's own discriminator.
  const isTagged = byMapping && (byMapping.tags.size === 1 ? union.discriminator : groupCountOf(byMapping) > 1);
  return isTagged ? byMapping : undefined;
}

function branchOf({ choices }: FlatSchema, union: SchemaNode): SchemaNode | undefined {
  return choices.find((choice) => choice.union === union)?.branch;
}

/** The values of a field's `enum`, if they are all texts. */
export function listedTagsOf({ properties }: FlatSchema, name: string): string[] | undefined {
  const field = properties.get(name);
  const values = field ? flatten(field).flatMap((flat) => flat.values ?? [undefined]) : [];
  return values.length > 0 && values.every((value) => typeof value === "string") ? values : undefined;
}

/** Into how many groups the tags part the branches. None if two branches share some of their tags but not all. */
function groupCountOf({ tags }: Tagging): number {
  const groups = new Map([...tags.values()].map((own) => [JSON.stringify(own.toSorted()), own]));
  const all = [...groups.values()].flat();
  return new Set(all).size === all.length ? groups.size : 0;
}
