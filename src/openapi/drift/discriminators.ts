import { isRecord } from "../../platform/records.js";
import { sampleOf } from "../document/sample.js";
import { anything, type FlatSchema, fieldSchema, flatten } from "../document/schema/flat-schema.js";
import type { Discriminator, SchemaNode } from "../document/schema/node.js";
import { blankSchema } from "../document/schema/schema-keywords.js";
import { discriminatorsOf, hasOwnTags, tagsOf } from "../document/schema/tags.js";

type Fields = Record<string, unknown>;

/** The flat schemas that a server would hold a request's value to, once it has read the value's discriminators. */
export function flatsMeantBy(value: unknown, schema: SchemaNode): readonly FlatSchema[] {
  const flats = flatten(schema);
  if (!isRecord(value) || flats.every((flat) => discriminatorsOf(flat).length === 0)) return flats;
  const meant = flats.flatMap((flat) => {
    const subtypes = subtypesNamedBy(value, flat);
    if (subtypes.length > 0) return subtypes;
    return isNamedOtherwise(value, flat) ? [] : [flat];
  });
  const hasObject = meant.some(({ types }) => types?.includes("object") ?? true);
  return hasObject ? meant : flattenTagsAlone(flats);
}

function targetOf(value: Fields, { propertyName, mapping, defaultMapping }: Discriminator): SchemaNode | undefined {
  const tag = value[propertyName];
  return (typeof tag === "string" ? mapping.get(tag) : undefined) ?? defaultMapping;
}

/** The flat schemas that extend this one, of the schema that the value's tag names. */
function subtypesNamedBy(value: Fields, flat: FlatSchema): FlatSchema[] {
  return discriminatorsOf(flat).flatMap((discriminator) => {
    const target = targetOf(value, discriminator);
    if (!target || flat.parts.includes(target) || isLikeSample(value, flat, discriminator.propertyName)) return [];
    const described = flat.parts.filter(({ properties }) => properties.size > 0);
    if (described.length === 0) return [];
    return flatten(target).filter(({ parts }) => described.every((part) => parts.includes(part)));
  });
}

/** A draft's sample of a parent has only the parent's fields, even where its first tag happens to name a subtype. */
function isLikeSample(value: Fields, flat: FlatSchema, name: string): boolean {
  const hasOnlyOwnFields = Object.keys(value).every((key) => flat.properties.has(key) || flat.required.has(key));
  return hasOnlyOwnFields && value[name] === sampleOf(fieldSchema(flat, name) || anything, "request");
}

/** Whether the flat schema has tags of its own, and the value has another. */
function isNamedOtherwise(value: Fields, flat: FlatSchema): boolean {
  return [...tagsOf(flat).keys()].some((name) => {
    const tag = value[name];
    if (typeof tag !== "string" || flat.parts.some((part) => part.name === tag)) return false;
    const discriminators = discriminatorsOf(flat).filter(({ propertyName }) => propertyName === name);
    const targets = discriminators.flatMap((discriminator) => targetOf(value, discriminator) ?? []);
    if (targets.length > 0) return !targets.some((target) => flat.parts.includes(target));
    // An enum says for itself what it takes.
    const isListed = flatten(fieldSchema(flat, name) || anything).some(({ values }) => values);
    return !isListed && discriminators.some(hasOwnTags);
  });
}

/** For a value that names no branch: the tag is its fault, and nothing can be said of its other fields. */
function flattenTagsAlone(flats: readonly FlatSchema[]): readonly FlatSchema[] {
  const properties = new Map<string, SchemaNode>();
  for (const [name, tags] of flats.flatMap((flat) => [...tagsOf(flat)])) {
    const values = [...new Set([...(properties.get(name)?.values ?? []), ...tags])];
    properties.set(name, { ...blankSchema("#"), values });
  }
  return flatten({ ...blankSchema("#"), properties });
}
