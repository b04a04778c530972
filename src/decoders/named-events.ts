import { having, record } from "../errors/option-checks.js";
import { refuse } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import { aSchema, type Schema, validate } from "../serializers/schema.js";
import type { ServerEvent } from "./event-parser.js";
import { type EventsOptions, eventDecoder } from "./event-stream.js";
import { checkedEvent, skipUnlessFits } from "./events.js";
import { skip } from "./item-stream.js";

/**
 * Server-sent events as a union on `event`, each with its data parsed as JSON and checked by the schema of its name.
 * Names that are not declared are skipped. An event that the server does not name is a `message`.
 *
 * @example
 * const stream = await request.receiveWith(namedEvents({ delta: Delta, stop: Stop }), 200).fetchValue();
 * for await (const { event, data } of stream) if (event === "delta") console.log(data.text);
 */
export function namedEvents<Data extends object>(
  schemas: { readonly [Name in keyof Data]: Schema<Data[Name]> },
  options?: EventsOptions,
): Decoder<
  // Written out, so that an SDK's declarations need no name for it.
  AsyncIterable<
    {
      [Name in keyof Data & string]: {
        readonly event: Name;
        readonly id: string | undefined;
        readonly data: Data[Name];
      };
    }[keyof Data & string]
  >
>;
export function namedEvents(
  schemas: Readonly<Record<string, Schema>>,
  options: EventsOptions = {},
): Decoder<AsyncIterable<ServerEvent<unknown>>> {
  const isSchema = having("~standard", "a schema").accepts;
  const byName = new Map(record.accepts(schemas) && !isSchema(schemas) ? Object.entries(schemas) : []);
  if (!byName.size || ![...byName.values()].every(isSchema)) {
    refuse(`namedEvents() needs a schema for each name, such as { delta: Delta }: ${aSchema}`);
  }
  return eventDecoder("namedEvents()", options, (event, parse, check) => {
    const schema = byName.get(event.event);
    if (!schema) return skip;
    // Some events say all by their name. Others without data only keep the connection warm.
    if (!event.data) return skipUnlessFits(() => checkedEvent(event, schema, undefined, validate));
    return checkedEvent(event, schema, parse(event.data), check);
  });
}
