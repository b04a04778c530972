import { type Code, lineWidth, render } from "./layout.js";

const maxParagraphLength = 600;

/** What a document says about something. */
export interface Remarks {
  readonly description?: string | undefined;
  readonly deprecated?: boolean | undefined;
  readonly default?: unknown;
}

/** The first paragraph of a document's text, made harmless: it can neither end a comment nor be a tag in one. */
export function prose(text: string | undefined): string {
  if (!text) return "";
  const start = text.trimStart().slice(0, maxParagraphLength * 2);
  // A paragraph that ends in a colon announces the next.
  const [paragraph = ""] = start.split(/(?<![:\s])[ \t]*\r?\n[ \t]*\r?\n/, 1);
  const words = paragraph.replace(/[\s\p{Cc}\p{Cf}\p{Cs}]+/gu, " ").trim();
  return shortened(words)
    .replaceAll("*/", "*\\/")
    .replace(/(?<![\p{L}\p{N}])@/gu, "\\@");
}

function shortened(text: string): string {
  if (text.length <= maxParagraphLength) return text;
  const start = text.slice(0, maxParagraphLength).replace(/\p{Cs}$/u, "");
  const sentenceEnd = start.lastIndexOf(". ");
  return sentenceEnd > 0 ? start.slice(0, sentenceEnd + 1) : `${start}…`;
}

/** The code with a doc comment made of a document's remarks, if there are any. */
export function described(remarks: Remarks, code: Code): Code {
  const hasPlainDefault = ["string", "number", "boolean"].includes(typeof remarks.default);
  const tags = [
    hasPlainDefault ? `@default ${prose(JSON.stringify(remarks.default))}` : "",
    remarks.deprecated ? "@deprecated" : "",
  ];
  return commented([prose(remarks.description), ...tags], code);
}

/** The code with a doc comment. Whatever the paragraphs hold of a document must have passed through `prose`. */
export function commented(paragraphs: readonly string[], code: Code): Code {
  const given = paragraphs.filter(Boolean);
  if (!given.length) return code;
  return {
    line: undefined,
    lead: 0,
    spread: (at) => `${commentOf(given, at.indent)}\n${at.indent}${render(code, at)}`,
  };
}

function commentOf(paragraphs: readonly string[], indent: string): string {
  const short = `/** ${paragraphs[0]} */`;
  if (paragraphs.length === 1 && indent.length + short.length <= lineWidth) return short;
  const width = Math.max(lineWidth - indent.length - " * ".length, 40);
  const lines = paragraphs.flatMap((paragraph, index) => {
    const wrapped = wrap(paragraph, width).map((line) => ` * ${line}`);
    return index && !paragraph.startsWith("@") ? [" *", ...wrapped] : wrapped;
  });
  return ["/**", ...lines, " */"].join(`\n${indent}`);
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  let line = "";
  for (const word of text.split(" ")) {
    if (line && line.length + 1 + word.length > width) {
      lines.push(line);
      line = word;
    } else {
      line = line ? `${line} ${word}` : word;
    }
  }
  return [...lines, line];
}
