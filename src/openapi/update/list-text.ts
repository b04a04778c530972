// Writes a merged list in the layout of the author's version.
import type { Row } from "./align.js";
import { pendingConflict } from "./conflicts.js";
import { type List, type Member, textOf } from "./tree.js";

export type Written = { readonly member: Member; readonly text: string } | { readonly conflict: Row };

export function writeList(written: readonly Written[], ours: List, theirs: List): string {
  const layout = ours.members.length ? ours : theirs;
  const { kind, members } = layout;
  const memberOf = (one?: Written): Member | undefined =>
    one && ("member" in one ? one.member : (one.conflict.ours ?? one.conflict.theirs));
  const gaps = written.map((one, index) => gapOf(memberOf(one), memberOf(written[index - 1]), layout));
  const last = written.findLastIndex((one) => memberOf(one)?.code.kind !== "comment");
  const finalSeparator = members.findLast(({ code }) => code.kind !== "comment")?.separator ?? "";
  const hasLeadingBar = members[1]?.gap.includes("\n");

  function whole(member: Member, text: string, index: number): string {
    const bar = kind === "union" && (index > 0 || hasLeadingBar) ? "| " : "";
    if (member.code.kind === "comment") return text;
    return member.above.join("") + bar + text + separatorOf(member, index) + member.beside;
  }
  function separatorOf({ separator }: Member, index: number): string {
    if (kind === "fields" || kind === "array") return index === last ? finalSeparator : ",";
    if (kind !== "type fields") return separator;
    if (index === last) return finalSeparator;
    return gaps[index + 1]?.includes("\n") && !finalSeparator ? "" : separator || ";";
  }

  const texts = written.map((one, index) => {
    if ("member" in one) return gaps[index] + whole(one.member, one.text, index);
    const sideOf = (member: Member | undefined): string => (member ? whole(member, textOf(member.code), index) : "");
    return gaps[index] + pendingConflict(sideOf(one.conflict.ours), sideOf(one.conflict.theirs));
  });
  const needsLineEnd = endsInComment(memberOf(written.at(-1))) && !layout.closing.includes("\n");
  return layout.opening + texts.join("") + (needsLineEnd ? "\n" : "") + layout.closing;
}

function gapOf(member: Member | undefined, previous: Member | undefined, { kind, members }: List): string {
  const [first, second] = members;
  if (!previous) return first?.gap ?? "";
  const own = member?.gap ?? "";
  if (own.includes("\n")) return own;
  if (kind === "file") return "\n\n";
  const usual = (second ?? first)?.gap ?? "";
  if (usual.includes("\n")) return usual;
  if (endsInComment(previous) || kind === "class" || kind === "statements") return "\n";
  return kind === "chain" ? "" : " ";
}

function endsInComment(member: Member | undefined): boolean {
  return member !== undefined && (member.code.kind === "comment" || member.beside !== "");
}
