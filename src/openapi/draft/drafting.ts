import type { Code } from "./code/layout.js";
import type { Names } from "./code/names.js";
import type { SourceFile } from "./code/source-file.js";
import type { Notes } from "./notes.js";
import { type TypeContext, TypePrinter } from "./print/type-code.js";
import type { Type } from "./types/type.js";
import type { TypeReader } from "./types/type-reader.js";

// A draft is made in two passes: every operation is read first, since names depend on all that is needed.

/** What the first pass works with. */
export interface Reading {
  readonly reader: TypeReader;
  readonly notes: Notes;
}

/** What the second pass works with, in one file. */
export class Writing {
  readonly types: TypePrinter;

  constructor(
    readonly file: SourceFile,
    types: TypeContext,
    /** The scope of all classes, types and schemas of the draft. */
    readonly names: Names,
  ) {
    this.types = new TypePrinter(file, types);
  }

  valueTypeOf(use: { type: Type; place: string }, ...otherMembers: string[]): Code {
    return this.types.valueTypeOf(use, ...otherMembers);
  }

  schemaOf(use: { type: Type; place: string }): string[] {
    return this.types.schemaOf(use);
  }
}
