import type { Draft } from "../openapi/draft/draft.js";
import type { Files } from "../openapi/update/module.js";
import type { Update } from "../openapi/update/update.js";
import type { Arguments } from "./arguments.js";
import type { Drafted } from "./inputs.js";

/** How a command ends. */
export interface Result {
  readonly text: string;
  readonly exitCode: number;
}

/** A document's text as a terminal may show it: without the characters that would control it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

export function textOfLines(lines: readonly string[]): string {
  return `${lines.map(printable).join("\n")}\n`;
}

/** What was written, and what could not be expressed, with its places under each cause. */
export function draftSummary(
  drafted: Drafted,
  { out, typesOnly, paths, leftovers }: Arguments & { paths: readonly string[]; leftovers: readonly string[] },
): string {
  const { draft } = drafted;
  const counts = new Map<string, number>();
  for (const path of paths) {
    const top = path.replace(/\/.*/, "/");
    counts.set(top, (counts.get(top) ?? 0) + 1);
  }
  const contents = `${counted(draft.operationCount, "operation")} and ${counted(draft.schemaCount, "schema")}`;
  return textOfLines([
    `Wrote ${draft.clientName} to ${out}, with ${contents} in ${counted(paths.length, "file")}:`,
    ...[...counts].map(([top, count]) => (top.endsWith("/") ? `  ${top} (${counted(count, "file")})` : `  ${top}`)),
    `It needs: npm install restface${typesOnly ? "" : " zod@4"}`,
    ...section("These files are not part of this draft. Delete those that an earlier one wrote:", leftovers),
    ...trafficLines(drafted),
    ...(draft.notes.length ? noteLines(draft.notes) : ["", "It found nothing that it could not express."]),
  ]);
}

/** What was merged, and then what has changed for the SDK's users. */
export function updateSummary(
  drafted: Drafted,
  { files, changes, kept, restored }: Update,
  { out, dryRun, base, current, conflicts }: Arguments & { current: Files; conflicts: readonly string[] },
): string {
  const { draft, entries } = drafted;
  if (files.size + changes.length + entries.matched + entries.skipped === 0)
    return textOfLines([`${draft.clientName} in ${out} is up to date.`]);
  const deleted = [...files.values()].filter((text) => text === undefined).length;
  const added = [...files.keys()].filter((path) => !current.has(path)).length;
  const counts = `${counted(files.size - added - deleted, "file")} changed, ${added} added and ${deleted} deleted`;
  const changeLines = (heading: string, kind: string): string[] => {
    const ofKind = changes.filter((change) => change.kind === kind);
    return section(
      heading,
      ofKind.map(({ text, isBreaking }) => (isBreaking ? `${text} (breaking)` : text)),
    );
  };
  const breakingCount = changes.filter(({ isBreaking }) => isBreaking).length;
  return textOfLines([
    `${dryRun ? "A dry run, which wrote nothing. It would update" : "Updated"} ${draft.clientName} in ${out}: ${counts}.`,
    ...trafficLines(drafted),
    ...noteLines(draft.notes),
    ...section("The document no longer has these, but your code uses them, so they stay:", kept),
    ...section("You deleted these, but the new code needs them, so they are back:", restored),
    ...changeLines("Added:", "added"),
    ...changeLines("Changed:", "changed"),
    ...changeLines("Deprecated:", "deprecated"),
    ...changeLines("Removed:", "removed"),
    "",
    ...(base === undefined ? [] : ["If --base has no record, changes to operations and fields are not listed."]),
    breakingCount
      ? `The SDK's users may have to change their code for ${counted(breakingCount, "change")}, marked as breaking.`
      : "Nothing breaks the SDK's users.",
    ...section(
      `You and the document changed the same code. Resolve ${counted(conflicts.length, "conflict")}:`,
      conflicts,
    ),
  ]);
}

function trafficLines({ entries: { matched, skipped }, corrections }: Drafted): string[] {
  const counts = `Of the recorded entries, ${matched} matched an operation, and ${skipped} did not and were skipped.`;
  const lines = corrections.map(({ place, message }) => `${place}: ${message}`);
  return [
    ...(matched + skipped > 0 ? ["", counts] : []),
    ...section(`Recorded traffic corrects ${counted(lines.length, "thing")}:`, lines),
  ];
}

function noteLines(notes: Draft["notes"]): string[] {
  const places = new Map<string, string[]>();
  for (const { message, place } of notes) {
    const others = places.get(message);
    if (others) others.push(place);
    else places.set(message, [place]);
  }
  const lines = [...places].flatMap(([message, list]) => [`${message}:`, ...list.map((place) => `  ${place}`)]);
  return section(`It could not express ${counted(notes.length, "thing")}:`, lines);
}

function section(heading: string, lines: readonly string[]): string[] {
  return lines.length ? ["", heading, ...lines.map((line) => `  ${line}`)] : [];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
