// Source text as the merge sees it: without all that a formatter may change.

/** A piece of source text. */
export interface Tree {
  /** Only trees of one kind are merged part by part. */
  readonly kind: string;
  readonly source: string;
  readonly start: number;
  readonly end: number;
  /** What it says outside its parts: a name, an operator, modifiers, comments. */
  readonly own: string;
  /** By their roles, such as `returnType`, in the order of the text. */
  readonly parts: ReadonlyMap<string, Tree>;
  /** A list has members, and no parts. */
  readonly list?: List;
  /** Equal for two trees that differ only in their formatting. */
  readonly fingerprint: string;
}

export type ListKind = "file" | "statements" | "class" | "fields" | "type fields" | "array" | "union" | "chain";

export interface List {
  readonly kind: ListKind;
  readonly members: readonly Member[];
  /** The opening bracket, if it has one. */
  readonly opening: string;
  /** The white space after the last member, and the closing bracket. */
  readonly closing: string;
}

/** A statement, field, method or other item of a list, with its comments. */
export interface Member {
  /** What it is known by in each version, such as a field's name. Without one, it is known by its place and its text. */
  readonly key?: string | undefined;
  /** What it is known by after a change of its name. */
  readonly alias?: string | undefined;
  readonly code: Tree;
  /** The white space before it. */
  readonly gap: string;
  /** Each comment above it, with the white space that follows. */
  readonly above: readonly string[];
  /** A comment on its last line, with the white space before it. */
  readonly beside: string;
  /** Its `,` or `;`, if it has one. */
  readonly separator: string;
}

export const commentPattern = /\/\*[\s\S]*?\*\/|\/\/.*/g;

export function textOf({ source, start, end }: Tree): string {
  return source.slice(start, end);
}

export function leafOf(kind: string, source: string, start: number, end: number, own: string): Tree {
  return { kind, source, start, end, own, parts: new Map(), fingerprint: `${kind} ${own}` };
}

/** Comments without their indentation and line breaks. */
export function wordsOfComments(comments: readonly string[]): string {
  return comments
    .map((comment) => comment.replace(/\n\s*\*(?!\/)/g, " "))
    .join(" ")
    .replace(/\s+/g, " ")
    .trim();
}

export function fingerprintOf({ above, code, beside }: Member): string {
  return above.length || beside ? wordsOfComments([...above, beside]) + code.fingerprint : code.fingerprint;
}
