import type { Discriminator, SchemaNode } from "../../document/schema/node.js";
import type { Field, Type } from "./type.js";
import type { TypeTable } from "./type-table.js";

/**
 * The tag that a branch of a union needs, if the discriminator's mapping says more than the branch's own schema.
 * A mapping that only repeats the schemas' names is not trusted: servers seldom send those.
 */
export function narrowedTag(
  { propertyName, mapping }: Discriminator,
  branch: SchemaNode,
  own: Field | undefined,
  ownType: Type | undefined,
  table: TypeTable,
): Field | undefined {
  const entries = [...mapping];
  if (entries.every(([key, target]) => key === target.name)) return undefined;
  const keys = entries.filter(([, target]) => target === branch || branch.allOf[0] === target).map(([key]) => key);
  if (!own || !ownType || !keys.length) return undefined;

  const isListed = ownType.kind === "literals";
  if (!isListed && ownType.kind !== "string") return undefined;
  const values = isListed ? keys.filter((key) => ownType.values.includes(key)) : keys;
  if (!values.length || (isListed && values.length === ownType.values.length)) return undefined;
  return { name: propertyName, type: table.literals(values), required: own.required };
}
