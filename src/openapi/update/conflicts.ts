// While the merge works, a conflict is the author's code between two comments, the first of which holds the new
// draft's code. So the file can still be parsed.

const pending = /(\n[ \t]*| *)\/\*\0([\w-]*)\*\/([\s\S]*?)\/\*\0\*\/[ \t]*\n?/g;

export function pendingConflict(ours: string, theirs: string): string {
  return `/*\0${Buffer.from(theirs).toString("base64url")}*/${ours}/*\0*/`;
}

/** The words in the new draft's sides, outside comments and strings. A side cannot be parsed by itself. */
export function namesOnTheirSides(text: string): string[] {
  if (!text.includes("\0")) return [];
  const code = theirSidesIn(text)
    .join("\n")
    .replace(/"(?:\\.|[^"\\])*"|\/\*[\s\S]*?\*\/|\/\/.*/g, "");
  return code.match(/[\p{ID_Continue}$]+/gu) ?? [];
}

function theirSidesIn(text: string): string[] {
  return Array.from(text.matchAll(pending), ([, , theirs = ""]) => Buffer.from(theirs, "base64url").toString());
}

/** Writes each pending conflict as git would. */
export function withMarkers(text: string): string {
  let previousEnd = 0;
  return text.replace(pending, (whole: string, space: string, _: string, ours: string, offset: number) => {
    const lineOf = (side = ""): string => side && `${space.replace("\n", "")}${side}\n`;
    const isLineStart = offset === previousEnd && !space.startsWith("\n");
    previousEnd = offset + whole.length;
    const sides = `${lineOf(ours)}=======\n${lineOf(theirSidesIn(whole)[0])}`;
    return `${isLineStart ? "" : "\n"}<<<<<<< yours\n${sides}>>>>>>> new draft\n`;
  });
}

/** The numbers of the lines at which a conflict starts. */
export function conflictLinesIn(text: string): number[] {
  if (!text.includes("<<<<<<< yours")) return [];
  return text.split("\n").flatMap((line, index) => (line.startsWith("<<<<<<< yours") ? index + 1 : []));
}
