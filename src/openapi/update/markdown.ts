import { align } from "./align.js";
import { withMarkers } from "./conflicts.js";
import { mergeLists } from "./merge.js";
import { type List, leafOf, type Member } from "./tree.js";

/** Merges by lines. A new line is left out where the author has deleted those before and after it. */
export function mergeMarkdown(baseText: string, ourText: string, theirText: string): string {
  const [base, ours, theirs] = [listOfMarkdown(baseText), listOfMarkdown(ourText), listOfMarkdown(theirText)];
  const rows = new Map(align(base.members, ours.members, theirs.members).map((row) => [row.theirs, row]));
  const isOld = (member: Member): boolean => rows.get(member)?.base !== undefined;
  const members = theirs.members.filter((member, index, all) => {
    if (isOld(member)) return true;
    const neighbours = [all.slice(0, index).findLast(isOld), all.slice(index).find(isOld)];
    return neighbours.some((neighbour) => neighbour && rows.get(neighbour)?.ours);
  });
  return withMarkers(mergeLists(base, ours, { ...theirs, members }) ?? ourText);
}

/** The lines of a Markdown file. A block of code counts as one line, as a formatter breaks it anew. */
function listOfMarkdown(source: string): List {
  const members: Member[] = [];
  let position = 0;
  for (const { 0: text, index } of source.matchAll(/^(`{3,})[^\n`]*\n[\s\S]*?^\1$|^.*\S.*/gm)) {
    // Formatters change spaces, quotes, punctuation in code, bullets, emphasis, escapes and the rules of tables.
    const words = text.replace(/[\s"';,()*_+\\-]/g, "");
    const code = leafOf("line", source, index, index + text.length, words);
    members.push({ code, gap: source.slice(position, index), above: [], beside: "", separator: "" });
    position = code.end;
  }
  return { kind: "file", members, opening: "", closing: source.slice(position) };
}
