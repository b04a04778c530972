import { EVENT_ID, type Event, SCALAR_STYLE } from "js-yaml";

/** A mapping or a sequence that is being read. */
interface Collection {
  readonly isMapping: boolean;
  /** The key whose value comes next. */
  key: string | undefined;
  /** The values of its `type`. */
  readonly types: string[];
  /** Where the values of its `enum` and `const` are among the events. */
  readonly listed: number[];
}

/**
 * Puts quotes around the bare values of a text `enum`, which YAML would read as numbers or booleans. Converting them
 * back later would make `8` of `08`, and `1.1` of `1.10`.
 */
export function withTextEnumsQuoted(given: readonly Event[], source: string): Event[] {
  const events = [...given];
  const open: Collection[] = [];
  for (const [index, event] of events.entries()) {
    const current = open.at(-1);
    if (event.type === EVENT_ID.POP) {
      const { types = [], listed = [] } = open.pop() ?? {};
      const isText = types.filter((type) => type !== "null").join() === "string";
      for (const position of isText ? listed : []) quote(events, position, source);
      endValue(open.at(-1));
    } else if (event.type === EVENT_ID.SCALAR || event.type === EVENT_ID.ALIAS) {
      const text = event.type === EVENT_ID.SCALAR ? source.slice(event.valueStart, event.valueEnd) : "";
      const owner = current?.isMapping ? current : open.at(-2);
      if (current?.isMapping && current.key === undefined) {
        current.key = text;
        continue;
      }
      if (owner?.key === "type") owner.types.push(text);
      if (owner?.key === "enum" || owner?.key === "const") owner.listed.push(index);
      endValue(current);
    } else {
      open.push({ isMapping: event.type === EVENT_ID.MAPPING, key: undefined, types: [], listed: [] });
    }
  }
  return events;
}

function endValue(collection: Collection | undefined): void {
  if (collection) collection.key = undefined;
}

function quote(events: Event[], index: number, source: string): void {
  const event = events[index];
  if (event?.type !== EVENT_ID.SCALAR || event.style !== SCALAR_STYLE.PLAIN) return;
  const isNumberOrBoolean = /^([-+.\d][\w.+-]*|true|false)$/i.test(source.slice(event.valueStart, event.valueEnd));
  if (isNumberOrBoolean) events[index] = { ...event, style: SCALAR_STYLE.SINGLE_QUOTED };
}
