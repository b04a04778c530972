import type { Code } from "./code/layout.js";
import type { Names } from "./code/names.js";
import type { SourceFile } from "./code/source-file.js";
import type { Notes } from "./notes.js";
import { schemasPath } from "./print/schema-files.js";
import { TypeWriter } from "./print/type-code.js";
import type { Declarations } from "./types/declarations.js";
import { childrenOf, type Type } from "./types/type.js";
import type { TypeReader } from "./types/type-reader.js";

// A draft is made in two passes: every operation is read first, since names depend on all that is needed.

/** What the first pass works with. */
export interface Reading {
  readonly reader: TypeReader;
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
  valueTypeOf(type: Type, ...otherMembers: string[]): Code {
    const declaration = this.declarations.ofRoot(type);
    const isShort = (part: Type): boolean =>
      this.declarations.of(part) !== undefined || (part.kind !== "object" && childrenOf(part).every(isShort));
    if (!declaration || isShort(type)) return this.types.typeOf(type, ...otherMembers);
    return [this.file.useType(declaration.name, schemasPath), ...otherMembers].join(" | ");
  }

  /** The name of a type's schema, as an argument. There is none for a type that checks nothing. */
  schemaOf(type: Type): string[] {
    const declaration = this.declarations.ofRoot(type);
    return declaration ? [this.file.use(declaration.name, schemasPath)] : [];
  }
}
