import { type FlatSchema, flatten, merge, partsOf } from "../../document/schema/flat-schema.js";
import type { SchemaNode } from "../../document/schema/node.js";
import { blankSchema } from "../../document/schema/schema-keywords.js";
import { listedTagsOf, type Tagging } from "../../document/schema/tags.js";
import { fieldOf, isUnion } from "./objects.js";
import type { Reading } from "./reading.js";
import { type Field, isScalar, nothing, string, type Type, unknown, unknownTag } from "./type.js";

// Past these, fields are no longer written out anew for each branch, and the parts are joined by an intersection.
const maxCombinations = 64;
const maxRepeatedFields = 2000;

/** The type of a flat schema whose parts have unions. What the parts say beside those goes into each branch. */
export function unionTypeOf(
  unions: readonly SchemaNode[],
  flat: FlatSchema,
  decided: ReadonlySet<SchemaNode>,
  reading: Reading,
): Type {
  const parts = [...flat.parts];
  const [union, ...others] = unions.filter((one) => !onlyRequires(one));
  const passed = new Set([...decided, ...unions.filter(onlyRequires)]);
  for (const one of unions.filter(onlyRequires))
    reading.notes.add(one, "which fields must come together is not checked");
  if (!union) return reading.combine(parts, parts[0]?.allOf.filter((one) => !isUnion(one)) ?? [], passed);

  const lists = [union, ...others].flatMap((one) => [one.oneOf, one.anyOf]).filter(({ length }) => length > 0);
  const combinations = lists.reduce((product, list) => product * Math.max(list.flatMap(flatten).length, 1), 1);
  const repeated = flat.properties.size + flat.required.size + lists.length - 1;
  const isMultiplied = combinations > Math.max(lists[0]?.length ?? 0, maxCombinations);
  const isSmall = repeated === 0 || (!isMultiplied && combinations * repeated <= maxRepeatedFields);
  if (isSmall && !hasBoth(union)) return branchesOf(union, parts, passed.add(union), reading);
  const members = [union, ...others].flatMap((one) =>
    hasBoth(one)
      ? [one.oneOf, one.anyOf].map((list) => reading.table.union(list.map(reading.read)))
      : branchesOf(one, [], new Set(), reading),
  );
  const shared = reading.combine(parts, [], new Set([...decided, ...unions]));
  return reading.table.intersection([shared, ...members].filter((member) => member !== unknown));
}

function hasBoth({ oneOf, anyOf }: SchemaNode): boolean {
  return oneOf.length > 0 && anyOf.length > 0;
}

/** Whether its branches only say which of its fields are needed. */
function onlyRequires({ oneOf, anyOf }: SchemaNode): boolean {
  return [...oneOf, ...anyOf].every(
    (branch) =>
      branch.required.size > 0 &&
      branch.name === undefined &&
      branch.properties.size + branch.allOf.length === 0 &&
      !isUnion(branch),
  );
}

function branchesOf(union: SchemaNode, parts: SchemaNode[], decided: ReadonlySet<SchemaNode>, reading: Reading): Type {
  const { table, usage } = reading;
  const tagging = usage.taggings.get(union);
  const branches = [...union.oneOf, ...union.anyOf].filter((branch) => branch.types?.length !== 0);
  const typeOf = (branch: SchemaNode, ...more: SchemaNode[]): Type =>
    table.withoutNull(reading.combine([...new Set([...parts, ...partsOf(branch), ...more])], [branch], decided));
  if (branches.length === 0) return nothing;

  const untagged = branches.filter((branch) => !tagging?.tags.has(branch)).map((branch) => typeOf(branch));
  // A union of constants is an enum whose values have descriptions.
  const isEnum = untagged.filter(({ kind }) => kind === "literals").length > 1;
  const extent = usage.onlySent.has(union) ? "sent" : "open";
  const members = untagged.map((type) =>
    isEnum && type.kind === "literals" && type.extent === "exact" ? table.literals(type.values, extent) : type,
  );
  if (!tagging) return table.union(members);

  const cases = new Map<string, Type>();
  const tagged = [...tagging.tags].map(([branch, tags]) => {
    const type = typeOf(branch, ...narrowingOf(branch, tags, tagging, reading));
    for (const tag of tags) cases.set(tag, table.union([cases.get(tag) ?? type, type]));
    return type;
  });
  const other = otherBranchOf(union, parts, tagging, reading);
  return table.union([...members, table.taggedUnion(tagged, { field: tagging.field, cases, other })]);
}

/** A schema that holds a branch to its tags, unless its own field does. */
function narrowingOf(
  branch: SchemaNode,
  tags: readonly string[],
  { field }: Tagging,
  { usage }: Reading,
): SchemaNode[] {
  const isNarrow = flatten(branch).every((flat) => {
    const schema = flat.properties.get(field);
    if (!schema) return flat.types?.includes("object") === false;
    const isExact = [...partsOf(schema)].some((part) => part.isConst || usage.tagEnums.has(part));
    return isExact && listedTagsOf(flat, field)?.every((tag) => tags.includes(tag));
  });
  if (isNarrow) return [];
  const tag: SchemaNode = {
    ...blankSchema(branch.place),
    types: ["string"],
    statesType: true,
    values: tags,
    isConst: true,
  };
  return [{ ...blankSchema(branch.place), types: ["object"], properties: new Map([[field, tag]]) }];
}

/** What an object with an unknown tag is: the discriminator's default, or else what all known branches share. */
function otherBranchOf(
  union: SchemaNode,
  parts: readonly SchemaNode[],
  tagging: Tagging,
  reading: Reading,
): Type | undefined {
  const fallback = union.discriminator?.defaultMapping;
  const isOnlySent = reading.usage.onlySent.has(union);
  if (isOnlySent && !fallback) return undefined;
  const flats = (fallback ? flatten(fallback) : tagging.flats).map((flat) =>
    merge([...new Set([...parts, ...flat.parts])]),
  );
  const names = [...(flats[0]?.properties.keys() ?? [])].filter(
    (name) => name !== tagging.field && flats.every(({ properties }) => properties.has(name)),
  );
  const shared = names.flatMap(
    (name) =>
      sharedField(
        flats.map((flat) => fieldOf(flat, name, reading)),
        reading,
      ) ?? [],
  );
  const tag = { name: tagging.field, type: isOnlySent ? string : unknownTag, required: !fallback };
  return reading.table.object({ fields: [tag, ...shared] });
}

function sharedField(versions: readonly (Field | undefined)[], { table }: Reading): Field | undefined {
  const fields = versions.filter((field) => field !== undefined);
  const [first] = fields;
  if (!first || fields.length < versions.length) return undefined;
  const { name } = first;
  const required = fields.every((field) => field.required);
  const types = [...new Set(fields.map(({ type }) => type))];
  const values = [...new Set(types.map((type) => table.withoutNull(type)))];
  if (values.length === 1) return { name, type: table.union(types), required };
  if (!values.every((type) => isScalar(type) || type.kind === "literals"))
    return { name, type: unknown, required: false };
  const opened = values.map((type) => (type.kind === "literals" ? table.literals(type.values, "open") : type));
  return { name, type: table.union([...types, ...opened]), required };
}
