// The three-way merge. "Ours" is the author's version, and "theirs" the new draft's.
import { diff3Merge } from "node-diff3";
import { align, type Row } from "./align.js";
import { pendingConflict } from "./conflicts.js";
import { type Written, writeList } from "./list-text.js";
import { edited } from "./syntax.js";
import { fingerprintOf, type List, type ListKind, type Member, type Tree, textOf, wordsOfComments } from "./tree.js";

/** Where what the author deleted stays deleted even though the new draft changes it. */
const deletable: readonly ListKind[] = ["file", "class", "fields", "type fields", "array"];

/** The merged text, which may have pending conflicts. Undefined where the whole list is in conflict. */
export function mergeLists(base: List, ours: List, theirs: List): string | undefined {
  const { kind } = ours;
  const rows = align(base.members, ours.members, theirs.members);
  if (kind === "chain" && isChainRewritten(base, rows)) return undefined;
  const written: Written[] = [];
  const deleted = new Set(rows.flatMap((row) => (row.base && !row.ours ? row.base.key : [])));
  for (const row of rows) {
    const isOverloadOfDeleted =
      kind === "class" && !row.ours && deleted.has(row.theirs?.key?.replace(/ with \d+$/, ""));
    if (isOverloadOfDeleted) continue;
    const merged = mergeRow(row, kind);
    if (merged !== "conflict") written.push(...merged);
    else if (kind === "chain" || kind === "union") return undefined;
    else written.push({ conflict: row });
  }
  return writeList(written, ours, theirs);
}

/** A call that the new draft adds may make no sense after the author has taken others out. */
function isChainRewritten(base: List, rows: readonly Row[]): boolean {
  const kept = rows.filter((row) => row.base && row.ours);
  return kept.length < base.members.length && rows.some((row) => !row.base && !row.ours);
}

function mergeRow({ base, ours, theirs }: Row, kind: ListKind): Written[] | "conflict" {
  const isUnchanged = (member: Member): boolean => base !== undefined && fingerprintOf(base) === fingerprintOf(member);
  const asItIs = (member: Member): Written[] => [{ member, text: textOf(member.code) }];
  if (!ours) {
    if (theirs && !base) return asItIs(theirs);
    return !theirs || deletable.includes(kind) || isUnchanged(theirs) ? [] : "conflict";
  }
  if (!theirs) {
    if (!base) return asItIs(ours);
    return isUnchanged(ours) ? [] : "conflict";
  }
  if (!base) {
    // Two sample calls of one operation can stand side by side.
    if (ours.code.fingerprint !== theirs.code.fingerprint)
      return kind === "array" ? [ours, theirs].flatMap(asItIs) : "conflict";
    return asItIs(ours.above.length ? ours : { ...ours, above: theirs.above });
  }
  const isField = kind.endsWith("fields") || (kind === "file" && /^(type|value) /.test(ours.key ?? ""));
  if (isField && pick(outlineOf, base.code, ours.code, theirs.code) === undefined) return "conflict";
  const text = mergeTrees(base.code, ours.code, theirs.code);
  const beside = pick(({ beside }) => wordsOfComments([beside]), base, ours, theirs)?.beside ?? ours.beside;
  if (text === undefined) return "conflict";
  return [{ member: { ...ours, beside, above: mergeComments(base.above, ours.above, theirs.above) }, text }];
}

/** The version that changed something, or the author's if both or neither did. Undefined if their changes differ. */
function pick<Version>(
  aspectOf: (version: Version) => string | undefined,
  base: Version,
  ours: Version,
  theirs: Version,
): Version | undefined {
  const [before, our, their] = [base, ours, theirs].map(aspectOf);
  if (their === before || their === our) return ours;
  return our === before ? theirs : undefined;
}

/**
 * A field's type or schema without the fields and enum values inside it. Two changes to that are not combined: a
 * `.min(1)` for a string means something else for a number.
 */
function outlineOf({ kind, own, parts, list }: Tree): string {
  if (kind === "TSLiteralType" || (list && kind !== "chain" && kind !== "union")) return "";
  const inner = list ? list.members.map(({ code }) => code) : [...parts.values()];
  return `${own}(${inner.map(outlineOf).filter(Boolean)})`;
}

function mergeTrees(base: Tree, ours: Tree, theirs: Tree): string | undefined {
  const changed = pick(({ fingerprint }) => fingerprint, base, ours, theirs);
  if (changed === ours) return textOf(ours);
  if (changed && textOf(base) === textOf(ours)) return textOf(theirs);
  // Even where only the new draft changed something, going inside keeps the author's formatting of the rest.
  const merged = mergeInside(base, ours, theirs);
  if (changed) return merged ?? textOf(theirs);
  return merged ?? wrapped(base, ours, theirs) ?? wrapped(base, theirs, ours);
}

function mergeInside(base: Tree, ours: Tree, theirs: Tree): string | undefined {
  if (base.kind !== ours.kind || base.kind !== theirs.kind) return undefined;
  if (base.list && ours.list && theirs.list) return mergeLists(base.list, ours.list, theirs.list);
  const frame = pick(({ own }) => own, base, ours, theirs);
  if (!frame) return undefined;
  const texts = new Map<Tree, string>();
  for (const role of new Set([...ours.parts.keys(), ...theirs.parts.keys()])) {
    const [before, our, their] = [base, ours, theirs].map(({ parts }) => parts.get(role));
    if (!before || !our || !their) {
      if (!pick(({ parts }) => parts.get(role)?.fingerprint, base, ours, theirs)) return undefined;
      continue;
    }
    const text = mergeTrees(before, our, their);
    if (text === undefined) return undefined;
    texts.set(frame === ours ? our : their, text);
  }
  return textWith(frame, texts);
}

/** Where one side only put something around the base, as `{ … } | null` does, the other side's changes go inside. */
function wrapped(base: Tree, wrapper: Tree, inner: Tree): string | undefined {
  if (!base.list || base.kind !== inner.kind) return undefined;
  const copiesIn = (tree: Tree): Tree[] =>
    tree.fingerprint === base.fingerprint
      ? [tree]
      : [...tree.parts.values(), ...(tree.list?.members.map(({ code }) => code) ?? [])].flatMap(copiesIn);
  const [copy, another] = copiesIn(wrapper);
  return copy && !another ? textWith(wrapper, new Map([[copy, textOf(inner)]])) : undefined;
}

function textWith(tree: Tree, replacements: ReadonlyMap<Tree, string>): string {
  const edits = Array.from(replacements, ([{ start, end }, text]) => ({
    start: start - tree.start,
    end: end - tree.start,
    text,
  }));
  return edited(textOf(tree), edits);
}

/** A draft writes one doc comment. The author's other comments stay around it. */
function mergeComments(base: readonly string[], ours: readonly string[], theirs: readonly string[]): readonly string[] {
  const changed = pick(wordsOfComments, base, ours, theirs);
  if (changed) return changed;
  const docOf = (comments: readonly string[]): string => comments.findLast((text) => text.startsWith("/**")) ?? "";
  const [before, our, their] = [docOf(base), docOf(ours), docOf(theirs)];
  if (before && !our) return ours;
  const merged = pick((text) => wordsOfComments([text]), before, our, their) ?? mergeDocComments(before, our, their);
  return our ? ours.map((comment) => (comment === our ? merged : comment)) : [...ours, merged];
}

/** Line by line. Lines that both sides add at one place all stay. */
function mergeDocComments(base: string, ours: string, theirs: string): string {
  const linesOf = (comment: string): string[] => {
    const text = comment.trim().slice(3, -2).trim();
    return text ? text.split("\n").map((line) => line.replace(/^\s*\* ?/, "").trimEnd()) : [];
  };
  const space = /\s*$/.exec(ours)?.[0] ?? "";
  const lines: string[] = [];
  for (const { ok, conflict } of diff3Merge(linesOf(ours), linesOf(base), linesOf(theirs))) {
    const merged = conflict ? besideEachOther(conflict.o, conflict.a, conflict.b) : ok;
    if (!merged) return pendingConflict(ours.trim(), theirs.trim()) + space;
    lines.push(...merged);
  }
  const lineStart = space.includes("\n") ? space : "\n";
  return `/**${lines.map((line) => `${lineStart} * ${line}`.trimEnd()).join("")}${lineStart} */${space}`;
}

/** diff3 calls it a conflict when one side adds lines next to those that the other changes. */
function besideEachOther(base: string[], ours: string[], theirs: string[]): string[] | undefined {
  for (const [adding, changing] of [[ours, theirs] as const, [theirs, ours] as const]) {
    const start = adding.findIndex((_, at) => base.every((line, index) => adding[at + index] === line));
    if (start >= 0) return adding.toSpliced(start, base.length, ...changing);
  }
  return undefined;
}
