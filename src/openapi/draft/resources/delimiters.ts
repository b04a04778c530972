/** What stands between a list's items, for the styles that have no comma there. */
export const delimiters: ReadonlyMap<string | undefined, string> = new Map([
  ["spaceDelimited", " "],
  ["pipeDelimited", "|"],
  ["tabDelimited", "\t"],
]);
