// Lays code out as Prettier and Biome do at 120 columns. Running either on a large draft would take many times as
// long as making it.

export const lineWidth = 120;
const indentation = "  ";

/** Where a piece of code starts, and how many characters must follow it on its last line. */
export interface Position {
  readonly indent: string;
  readonly column: number;
  readonly after: number;
}

/** Code that is written on one line where it fits, and spread over several where it does not. */
export interface Breakable {
  /** Undefined when it never fits. */
  readonly line: string | undefined;
  /** The width of what comes before its first possible break. */
  readonly lead: number;
  /** How many brackets deep it goes. */
  readonly depth?: number;
  spread(at: Position): string;
}

export type Code = string | Breakable;

export function render(code: Code, at: Position = { indent: "", column: 0, after: 0 }): string {
  if (typeof code === "string") return code;
  return code.line !== undefined && fits(code.line, at) ? code.line : code.spread(at);
}

export function fits(line: string | undefined, at: Position): boolean {
  return line !== undefined && at.column + line.length + at.after <= lineWidth;
}

/** The parts on one line, unless one of them needs several or they are too wide for any. */
export function lineOf(parts: readonly Code[], separator = "", open = "", close = ""): string | undefined {
  let line = open;
  for (const [index, part] of parts.entries()) {
    const text = typeof part === "string" ? part : part.line;
    if (text === undefined || line.length + text.length > lineWidth) return undefined;
    line += index ? separator + text : text;
  }
  return line + close;
}

/** The width of the parts up to their first possible break. `after` counts if they have none. */
function leadOf(parts: readonly Code[], after: number): number {
  let width = 0;
  for (const part of parts) {
    if (typeof part !== "string") return width + part.lead;
    width += part.length;
  }
  return width + after;
}

export function depthOf(parts: readonly Code[]): number {
  return parts.reduce(
    (deepest: number, part) => Math.max(deepest, typeof part === "string" ? 0 : (part.depth ?? 0)),
    0,
  );
}

/** The start of a line that is one level deeper. */
export function deeper({ indent }: Position, after = 0): Position {
  return { indent: indent + indentation, column: indent.length + indentation.length, after };
}

/** Parts that follow each other directly. Each breaks on its own. */
export function join(...parts: Code[]): Code {
  if (parts.every((part) => typeof part === "string")) return parts.join("");
  return {
    line: lineOf(parts),
    lead: leadOf(parts, 0),
    depth: depthOf(parts),
    spread(at) {
      let text = "";
      let { column } = at;
      for (const [index, part] of parts.entries()) {
        const added = render(part, { indent: at.indent, column, after: leadOf(parts.slice(index + 1), at.after) });
        text = (added.startsWith("\n") ? text.trimEnd() : text) + added;
        const lastBreak = added.lastIndexOf("\n");
        column = lastBreak < 0 ? column + added.length : added.length - lastBreak - 1;
      }
      return text;
    },
  };
}

interface ListOptions {
  /** What stands inside the brackets on one line. */
  readonly padding?: string;
  /** What ends each item. */
  readonly mark?: "," | ";";
  /** False when no mark may follow the last item, as after a rest element. */
  readonly marksLast?: boolean;
  readonly isSpread?: boolean;
}

/** Items in brackets: all on one line, or each on its own. */
export function list(open: string, items: readonly Code[], close: string, options: ListOptions = {}): Code {
  if (!items.length) return open + close;
  const { padding = "", mark = ",", marksLast = true, isSpread = false } = options;
  return {
    line: isSpread ? undefined : lineOf(items, `${mark} `, open + padding, padding + close),
    lead: open.length,
    depth: depthOf(items) + 1,
    spread(at) {
      const inside = deeper(at, mark.length);
      const lines = items.map((item) => inside.indent + render(item, inside));
      return `${open}\n${lines.join(`${mark}\n`)}${marksLast ? mark : ""}\n${at.indent}${close}`;
    },
  };
}

/** Statements or members in braces. An empty string among them is a blank line. */
export function block(statements: readonly Code[]): Code {
  if (!statements.length) return "{}";
  return {
    line: undefined,
    lead: 1,
    spread(at) {
      const inside = deeper(at);
      const lines = statements.map((statement) => statement && inside.indent + render(statement, inside));
      return `{\n${lines.join("\n")}\n${at.indent}}`;
    },
  };
}

/** The items with a separator between each two. */
export function separated(items: readonly Code[], separator: Code): Code[] {
  return items.flatMap((item, index) => (index ? [separator, item] : [item]));
}

/** Lines below each other, at one level. */
export function stacked(lines: readonly Code[]): Code {
  return { line: undefined, lead: 0, spread: (at) => lines.map((line) => render(line, at)).join(`\n${at.indent}`) };
}
