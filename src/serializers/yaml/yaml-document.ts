import { type DocumentDirective, EVENT_ID, type Event, parseEvents, SCALAR_STYLE, YAMLException } from "js-yaml";
import { checkTextMemory, type MemoryCosts, maxDepth, tooDeep } from "../limits.js";

/** A well-formed document, as the parser's events, which point into `source`. The first event opens the document. */
export interface YamlDocument {
  readonly source: string;
  readonly events: readonly Event[];
  readonly directives: readonly DocumentDirective[];
}

/** An event takes about 120 bytes. Line ends, escapes and doubled quotes each add a piece to a string. */
const costs: MemoryCosts = {
  character: 3,
  marks: {
    "- ": 240,
    "-\t": 240,
    "-\n": 240,
    "...": 240,
    ":": 280,
    "?": 400,
    ",": 240,
    "[": 300,
    "{": 400,
    "&": 160,
    "\n": 64,
    "\\": 64,
    "''": 48,
    "\n%": 240,
  },
};

/** YAML forbids these, but documents have them, from text that was decoded wrongly before it was written. */
const unprintable = /[^\t\n -~\x85\xa0-\ufffd]/g;
/** The start of a line that has a closing bracket first, unless it is the first line of a block scalar. */
const leadingBracket = /(?<=\n)(?<![|>][-+\d]{0,2}\n)(?=[ \t]*[\]}])/g;

export function parseDocument(text: string, maxMemoryBytes: number | undefined): YamlDocument {
  // Ending lines with LF alone takes memory too, and comes first so that a line end has one cost.
  checkTextMemory(text, { character: 2, marks: { "\r": 64 } }, maxMemoryBytes);
  const source = text.replace(/\r\n?/g, "\n");
  checkTextMemory(source, costs, maxMemoryBytes);
  try {
    return parseLeniently(source);
  } catch (error) {
    if (!isParserError(error)) throw error;
    if (error.reason.includes("maxDepth")) throw tooDeep();
    // The library's error quotes the body, perhaps too little of a credential to be masked.
    throw new SyntaxError(`${error.reason.slice(0, 200)}, at line ${(error.mark?.line ?? 0) + 1}`);
  }
}

/**
 * People close a list of several lines under the start of its key, as in JSON, where the standard wants it further in.
 * The parser also takes a tab inside a line with brackets for indentation.
 */
function parseLeniently(source: string): YamlDocument {
  try {
    return parse(source);
  } catch (error) {
    if (!isParserError(error) || error.reason !== "deficient indentation") throw error;
    const indented = indentBrackets(source);
    return parse(indented, withoutInnerTabs(indented));
  }
}

/** Indents each line that starts with a closing bracket, but for those in block scalars, where that is content. */
function indentBrackets(source: string): string {
  const blocks = parse(withoutInnerTabs(source.replace(leadingBracket, " ")))
    .events.filter((event) => event.type === EVENT_ID.SCALAR)
    .filter(({ style }) => style === SCALAR_STYLE.LITERAL_BLOCK || style === SCALAR_STYLE.FOLDED_BLOCK);
  let passed = 0;
  let inserted = 0;
  return source.replace(leadingBracket, (_, offset: number) => {
    const position = offset + inserted++;
    while ((blocks[passed]?.valueEnd ?? Infinity) <= position) passed++;
    return (blocks[passed]?.valueStart ?? Infinity) <= position ? "" : " ";
  });
}

function withoutInnerTabs(source: string): string {
  return source.includes("\t") ? source.replace(/\S[^\n]*/g, (line) => line.replaceAll("\t", " ")) : source;
}

/** The parser sees a stand-in of the same length, and values are sliced from the source. */
function parse(source: string, standIn = source): YamlDocument {
  // It counts a level for each try at a key too, so its bound only guards the stack.
  const events = parseEvents(standIn.replace(unprintable, "¤"), { maxDepth: 2 * maxDepth });
  const [start] = events;
  if (start?.type !== EVENT_ID.DOCUMENT) throw new SyntaxError("it holds no document");
  if (events.findLast((event) => event.type === EVENT_ID.DOCUMENT) !== start) {
    throw new SyntaxError("it holds more than one document");
  }
  return { source, events, directives: start.directives };
}

function isParserError(error: unknown): error is YAMLException {
  return error instanceof YAMLException;
}
