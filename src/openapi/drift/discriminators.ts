import { isRecord } from "../../platform/records.js";
import type { Discriminator, SchemaNode } from "../document/model.js";
import { sampleOf } from "../document/sample.js";
import { blankSchema } from "../document/schema-keywords.js";
import { anything, fieldSchema, type Shape, shapesOf, tagsOf } from "../document/shape.js";
import { isValid } from "../document/validate.js";

type Fields = Record<string, unknown>;

/** The shapes that a server would hold a request's value to, once it has read the value's discriminators. */
export function shapesMeantBy(value: unknown, schema: SchemaNode): readonly Shape[] {
  const shapes = shapesOf(schema);
  if (!isRecord(value) || shapes.every((shape) => discriminatorsOf(shape).length === 0)) return shapes;
  const meant = shapes.flatMap((shape) => {
    const heirs = heirsNamedBy(value, shape);
    if (heirs.length > 0) return heirs;
    return isNamedOtherwise(value, shape) ? [] : [shape];
  });
  const hasObject = meant.some(({ types }) => types?.includes("object") ?? true);
  return hasObject ? meant : shapesOfTagsAlone(shapes);
}

function discriminatorsOf({ parts }: Shape): Discriminator[] {
  return parts.flatMap(({ discriminator }) => discriminator ?? []);
}

function targetOf(value: Fields, { propertyName, mapping }: Discriminator): SchemaNode | undefined {
  const tag = value[propertyName];
  return typeof tag === "string" ? mapping.get(tag) : undefined;
}

/** The shapes that extend this one, of the schema that the value's tag names. */
function heirsNamedBy(value: Fields, shape: Shape): Shape[] {
  return discriminatorsOf(shape).flatMap((discriminator) => {
    const target = targetOf(value, discriminator);
    if (!target || shape.parts.includes(target) || isLikeSample(value, shape, discriminator.propertyName)) return [];
    const described = shape.parts.filter(({ properties }) => properties.size > 0);
    if (described.length === 0) return [];
    return shapesOf(target).filter(({ parts }) => described.every((part) => parts.includes(part)));
  });
}

/** A draft's sample of a parent has only the parent's fields, even where its first tag happens to name an heir. */
function isLikeSample(value: Fields, shape: Shape, name: string): boolean {
  const hasOnlyOwnFields = Object.keys(value).every((key) => shape.properties.has(key) || shape.required.has(key));
  return hasOnlyOwnFields && value[name] === sampleOf(fieldSchema(shape, name) || anything, "request");
}

/** Whether the shape has tags of its own, and the value has another. */
function isNamedOtherwise(value: Fields, shape: Shape): boolean {
  return [...usableTagsOf(shape).keys()].some((name) => {
    const tag = value[name];
    if (typeof tag !== "string" || shape.parts.some((part) => part.name === tag)) return false;
    const discriminators = discriminatorsOf(shape).filter(({ propertyName }) => propertyName === name);
    const targets = discriminators.flatMap((discriminator) => targetOf(value, discriminator) ?? []);
    if (targets.length > 0) return !targets.some((target) => shape.parts.includes(target));
    // An enum says for itself what it takes.
    const isListed = shapesOf(fieldSchema(shape, name) || anything).some(({ values }) => values);
    return !isListed && discriminators.some(hasOwnNames);
  });
}

/** Where a mapping only repeats the schemas' names, servers often go by others. */
function hasOwnNames({ mapping }: Discriminator): boolean {
  return [...mapping].some(([tag, target]) => tag !== target.name);
}

/** Leaves out the tags that the shape's own field forbids. */
function usableTagsOf(shape: Shape): Map<string, string[]> {
  const usable = new Map<string, string[]>();
  for (const [name, tags] of tagsOf(shape)) {
    const field = fieldSchema(shape, name);
    const allowed = tags.filter((tag) => field && isValid(tag, field, "request"));
    if (allowed.length > 0) usable.set(name, allowed);
  }
  return usable;
}

/** For a value that names no branch: the tag is its fault, and nothing can be said of its other fields. */
function shapesOfTagsAlone(shapes: readonly Shape[]): readonly Shape[] {
  const properties = new Map<string, SchemaNode>();
  for (const [name, tags] of shapes.flatMap((shape) => [...usableTagsOf(shape)])) {
    const values = [...new Set([...(properties.get(name)?.values ?? []), ...tags])];
    properties.set(name, { ...blankSchema("#"), values });
  }
  return shapesOf({ ...blankSchema("#"), properties });
}
