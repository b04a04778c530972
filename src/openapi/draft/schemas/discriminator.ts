import type { Discriminator, SchemaNode } from "../../document/model.js";
import type { Field, Shape } from "./shape.js";
import type { ShapeTable } from "./shape-table.js";

/**
 * The tag that a branch of a union needs, if the discriminator's mapping says more than the branch's own schema.
 * A mapping that only repeats the schemas' names is not trusted: servers seldom send those.
 */
export function narrowedTag(
  { propertyName, mapping }: Discriminator,
  branch: SchemaNode,
  own: Field | undefined,
  ownShape: Shape | undefined,
  table: ShapeTable,
): Field | undefined {
  const entries = [...mapping];
  if (entries.every(([key, target]) => key === target.name)) return undefined;
  const keys = entries.filter(([, target]) => target === branch || branch.allOf[0] === target).map(([key]) => key);
  if (!own || !ownShape || !keys.length) return undefined;

  const isListed = ownShape.kind === "literals";
  if (!isListed && ownShape.kind !== "string") return undefined;
  const values = isListed ? keys.filter((key) => ownShape.values.includes(key)) : keys;
  if (!values.length || (isListed && values.length === ownShape.values.length)) return undefined;
  return { name: propertyName, shape: table.literals(values), required: own.required };
}
