// Finds which members of three versions of a list are the same member, and their order in the merged list.
import { diffIndices } from "node-diff3";
import { fingerprintOf, type Member, textOf } from "./tree.js";

/** One member, in each version that has it. */
export interface Row {
  readonly base?: Member | undefined;
  readonly ours?: Member | undefined;
  theirs?: Member | undefined;
}

/** The rows of all members that the author's version or the new one has, in the order to write them. */
export function align(base: readonly Member[], ours: readonly Member[], theirs: readonly Member[]): Row[] {
  const [baseOfOurs, baseOfTheirs] = [pairsOf(base, ours), pairsOf(base, theirs)];
  const ourRows: Row[] = ours.map((member) => ({ base: baseOfOurs.get(member), ours: member }));
  const rowsByBase = new Map(ourRows.map((row) => [row.base, row]));
  const identityOf = (member: Member): string => member.key ?? fingerprintOf(member);
  const added = groupsOf(ourRows, (row) => (row.ours && !row.base ? identityOf(row.ours) : undefined));
  const theirRows = theirs.map((member) => {
    const original = baseOfTheirs.get(member);
    const row = (original ? rowsByBase.get(original) : added.get(identityOf(member))?.shift()) ?? { base: original };
    row.theirs = member;
    return row;
  });
  const positions = new Map(base.map((member, index) => [member, index]));
  const order = ourRows.flatMap((row) => (row.base ? (positions.get(row.base) ?? []) : []));
  const hasAuthorReordered = order.some((position, index) => position < (order[index - 1] ?? 0));
  return hasAuthorReordered ? interleaved(ourRows, theirRows) : interleaved(theirRows, ourRows);
}

/** `main` in its order. Each other row comes after all that it followed, and after what is new in `main` there. */
function interleaved(main: readonly Row[], others: readonly Row[]): Row[] {
  const positions = new Map(main.map((row, index) => [row, index]));
  const inserted: Row[][] = [];
  let position = 0;
  for (const row of others) {
    const known = positions.get(row);
    if (known === undefined) {
      inserted[position] ??= [];
      inserted[position]?.push(row);
      continue;
    }
    position = Math.max(position, known + 1);
    while (isNewOnOneSide(main[position])) position++;
  }
  return [...main.flatMap((row, index) => [...(inserted[index] ?? []), row]), ...(inserted[main.length] ?? [])];
}

function isNewOnOneSide(row: Row | undefined): boolean {
  return row !== undefined && !row.base && !(row.ours && row.theirs);
}

/** For each member of a version that the base has too, the base's. */
function pairsOf(base: readonly Member[], version: readonly Member[]): Map<Member, Member> {
  const pairs = new Map<Member, Member>();
  const taken = new Set<Member>();
  function pairBy(identityOf: (member: Member) => string | undefined): void {
    const free = groupsOf(base, (member) => (taken.has(member) ? undefined : identityOf(member)));
    for (const member of version) {
      const identity = pairs.has(member) ? undefined : identityOf(member);
      const original = identity === undefined ? undefined : free.get(identity)?.shift();
      if (!original) continue;
      pairs.set(member, original);
      taken.add(original);
    }
  }
  // Of several members with one key, the unchanged ones find each other first.
  pairBy((member) => member.key && fingerprintOf(member));
  pairBy(({ key }) => key);
  pairBy(({ alias }) => alias);
  const hasNoKey = ({ key }: Member): boolean => key === undefined;
  pairByPlace(base.filter(hasNoKey), version.filter(hasNoKey), pairs);
  return pairs;
}

function pairByPlace(base: readonly Member[], version: readonly Member[], pairs: Map<Member, Member>): void {
  const hunks = diffIndices(base.map(fingerprintOf), version.map(fingerprintOf));
  const [removed, added] = [new Set<Member>(), new Set<Member>()];
  for (const { buffer1, buffer2 } of hunks) {
    const before = base.slice(buffer1[0], buffer1[0] + buffer1[1]);
    const after = version.slice(buffer2[0], buffer2[0] + buffer2[1]);
    for (const member of before) removed.add(member);
    for (const member of after) added.add(member);
    const isReplacement = before.length === 1 && after.length === 1;
    for (const member of after) {
      const scores = before.slice(0, maxLookahead).map((original) => likenessOf(original, member));
      const best = Math.max(...scores);
      const original = best >= (isReplacement ? 0 : 0.5) && before.splice(scores.indexOf(best), 1)[0];
      if (original) pairs.set(member, original);
    }
  }
  const unchanged = base.filter((member) => !removed.has(member)).values();
  for (const member of version) {
    const original = !added.has(member) && unchanged.next().value;
    if (original) pairs.set(member, original);
  }
}

/** Keeps the search for a changed member linear. */
const maxLookahead = 32;

/** The share of their words that two members have in common, or -1 if only one of them is a comment. */
function likenessOf(one: Member, other: Member): number {
  if ((one.code.kind === "comment") !== (other.code.kind === "comment")) return -1;
  const wordsOf = ({ code }: Member): Set<string> => new Set(textOf(code).match(/[\p{L}\d_]+/gu));
  const [words, otherWords] = [wordsOf(one), wordsOf(other)];
  const common = [...words].filter((word) => otherWords.has(word)).length;
  return (2 * common) / (words.size + otherWords.size || 1);
}

function groupsOf<Item>(items: readonly Item[], keyOf: (item: Item) => string | undefined): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined) groups.set(key, [...(groups.get(key) ?? []), item]);
  }
  return groups;
}
