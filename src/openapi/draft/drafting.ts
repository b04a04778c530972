import type { Code } from "./code/layout.js";
import type { Names } from "./code/names.js";
import type { SourceFile } from "./code/source-file.js";
import type { Notes } from "./notes.js";
import type { Declarations } from "./schemas/declarations.js";
import { schemasPath } from "./schemas/schema-files.js";
import { childrenOf, type Shape } from "./schemas/shape.js";
import type { ShapeReader } from "./schemas/shape-reader.js";
import { TypeWriter } from "./schemas/type-code.js";

// A draft is made in two passes: every operation is read first, since names depend on all that is needed.

/** What the first pass works with. */
export interface Reading {
  readonly shapes: ShapeReader;
  readonly notes: Notes;
}

/** What the second pass works with, in one file. */
export class Writing {
  readonly types: TypeWriter;

  constructor(
    readonly file: SourceFile,
    private readonly declarations: Declarations,
    /** The scope of all classes, types and schemas of the draft. */
    readonly names: Names,
  ) {
    this.types = new TypeWriter(declarations, ({ name }) => file.useType(name, schemasPath));
  }

  /** The type of a body or an answer: a short one such as `Todo[]` as it is, and any other by its name. */
  valueTypeOf(shape: Shape, ...otherMembers: string[]): Code {
    const declaration = this.declarations.ofRoot(shape);
    const isShort = (part: Shape): boolean =>
      this.declarations.of(part) !== undefined || (part.kind !== "object" && childrenOf(part).every(isShort));
    if (!declaration || isShort(shape)) return this.types.typeOf(shape, ...otherMembers);
    return [this.file.useType(declaration.name, schemasPath), ...otherMembers].join(" | ");
  }

  /** The name of a shape's schema, as an argument. There is none for a shape that checks nothing. */
  schemaOf(shape: Shape): string[] {
    const declaration = this.declarations.ofRoot(shape);
    return declaration ? [this.file.use(declaration.name, schemasPath)] : [];
  }
}
