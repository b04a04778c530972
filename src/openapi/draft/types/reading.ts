import { allowsNull } from "../../document/schema/flat-schema.js";
import type { Direction, SchemaNode } from "../../document/schema/node.js";
import type { Notes } from "../notes.js";
import type { Type } from "./type.js";
import type { TypeTable } from "./type-table.js";
import type { Usage } from "./usage.js";

/** What the reading of one schema works with. */
export interface Reading {
  readonly table: TypeTable;
  readonly usage: Usage;
  readonly notes: Notes;
  readonly direction: Direction;
  /** The type of a schema inside it. A name in that type may have no body yet. */
  readonly read: (node: SchemaNode) => Type;
  /**
   * The type of a value that satisfies all the parts, of whose unions the `decided` ones have had a branch taken.
   * Where one of the `members` says all that they do, it is that member's type, and so keeps its name.
   */
  readonly combine: (parts: SchemaNode[], members: readonly SchemaNode[], decided: ReadonlySet<SchemaNode>) => Type;
  /** The type with `null`, unless it is a name that has it. */
  readonly nullable: (type: Type) => Type;
}

/** An `allOf` whose parts are in place and have no `type` does not rule out `null`, and samplers give that for it. */
export function isNullable(node: SchemaNode): boolean {
  const isUntypedPart = (part: SchemaNode): boolean =>
    part.name === undefined && !part.statesType && !part.allOf.length;
  const isUntyped =
    !node.types && node.allOf.every(isUntypedPart) && node.allOf.some((part) => part.properties.size > 0);
  return allowsNull(node) || isUntyped;
}
