import type { Draft } from "../openapi/draft/draft.js";

/** A document's text as a terminal may show it: without the characters that would control it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** What was written, and what could not be expressed, with its places under each cause. */
export function summaryOf(draft: Draft, folder: string, leftovers: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const path of draft.files.keys()) {
    const top = path.replace(/\/.*/, "/");
    counts.set(top, (counts.get(top) ?? 0) + 1);
  }
  const places = new Map<string, string[]>();
  for (const { message, place } of draft.notes) {
    const others = places.get(message);
    if (others) others.push(place);
    else places.set(message, [place]);
  }
  const contents = `${counted(draft.operationCount, "operation")} and ${counted(draft.schemaCount, "schema")}`;
  const lines = [
    `Wrote ${draft.clientName} to ${folder}, with ${contents} in ${counted(draft.files.size, "file")}:`,
    ...[...counts].map(([top, count]) => (top.endsWith("/") ? `  ${top} (${counted(count, "file")})` : `  ${top}`)),
    "It needs: npm install restface zod@4",
    "",
    ...leftoverLines(leftovers),
    places.size
      ? `It could not express ${counted(draft.notes.length, "thing")}:`
      : "It found nothing that it could not express.",
    ...[...places].flatMap(([message, list]) => [`  ${message}:`, ...list.map((place) => `    ${place}`)]),
  ];
  return `${lines.map(printable).join("\n")}\n`;
}

function leftoverLines(paths: readonly string[]): string[] {
  if (!paths.length) return [];
  const heading = "These files are not part of this draft. Delete those that an earlier one wrote:";
  return [heading, ...paths.map((path) => `  ${path}`), ""];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
