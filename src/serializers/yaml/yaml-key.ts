import { EVENT_ID, type Event, getScalarValue, SCALAR_STYLE, type ScalarEvent } from "js-yaml";

/** The events of one node as text on one line, such as `[ a, b ]` or `{ a: b }`. */
export function flowText(source: string, events: readonly Event[]): string {
  let index = 0;

  function next(): string {
    const event = events[index++];
    if (event?.type === EVENT_ID.SCALAR) return scalarText(source, event);
    if (event?.type === EVENT_ID.ALIAS) return `*${source.slice(event.anchorStart, event.anchorEnd)}`;
    const isList = event?.type === EVENT_ID.SEQUENCE;
    const items: string[] = [];
    while (events[index]?.type !== EVENT_ID.POP) items.push(isList ? next() : nextPair());
    index++;
    const inside = items.length ? ` ${items.join(", ")} ` : "";
    return isList ? `[${inside}]` : `{${inside}}`;
  }

  function nextPair(): string {
    const [key, value] = [next(), next()];
    return value ? `${key}: ${value}` : key;
  }

  return next();
}

function scalarText(source: string, event: ScalarEvent): string {
  const text = getScalarValue(source, event);
  if (event.style === SCALAR_STYLE.PLAIN) return text;
  return event.style === SCALAR_STYLE.SINGLE_QUOTED ? `'${text.replaceAll("'", "''")}'` : JSON.stringify(text);
}
