import { having, record } from "../../errors/option-checks.js";
import { isRestError, refuse } from "../../errors/rest-error.js";
import type { Decoder } from "../../http/decoder.js";
import { isPromise } from "../../platform/kinds.js";
import { aSchema, type Schema, validate } from "../../serializers/schema.js";
import type { ServerEvent } from "./event-parser.js";
import { type EventsOptions, eventDecoder } from "./event-stream.js";
import { type Converted, skip } from "./item-stream.js";
import { checkItem, checkReport, errorName, errorSuffix, jsonOrText, ServerFailure } from "./server-failures.js";

export type { ServerEvent };

/** The names of events with which servers keep a connection alive. */
const heartbeats = ["ping", "keepalive", "keep-alive", "keep_alive", "heartbeat"];

/** Server-sent events, with their data as text. */
export function events(options?: EventsOptions): Decoder<AsyncIterable<ServerEvent>>;
/**
 * Server-sent events, with their data parsed as JSON and checked. Events without data are skipped, and so are those
 * named `ping`, `keepalive` or `heartbeat` whose data does not fit.
 *
 * @example
 * request.receiveWith(events(Chunk, { endsWith: "[DONE]" }), 200);
 */
export function events<Data>(schema: Schema<Data>, options?: EventsOptions): Decoder<AsyncIterable<ServerEvent<Data>>>;
/** Server-sent events, with their data as text. */
export function events(schema: undefined, options?: EventsOptions): Decoder<AsyncIterable<ServerEvent>>;
export function events(
  first?: Schema | EventsOptions,
  second?: EventsOptions,
): Decoder<AsyncIterable<ServerEvent<unknown>>> {
  if (first && !("~standard" in first) && "safeParse" in first) refuse(`events() needs ${aSchema}`);
  if (!first || !("~standard" in first)) return eventDecoder("events()", first ?? second ?? {});
  return eventDecoder("events()", second ?? {}, (event, parse, check) => {
    if (!event.data) return skip;
    if (event.event !== "message") {
      if (errorName.test(event.event)) return withData(event, checkReport(first, jsonOrText(event.data)));
      const isHeartbeat = heartbeats.includes(event.event.toLowerCase());
      if (isHeartbeat) return ifFits(event, () => validate(first, parse(event.data)));
    }
    return withData(event, checkItem(first, parse(event.data), check));
  });
}

/**
 * Server-sent events as a union on `event`, each with its data parsed as JSON and checked by the schema of its name.
 * Names that are not declared are skipped, but an `error` fails the stream.
 * An event that the server does not name is a `message`.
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
    const readData = (): unknown => (event.data ? parse(event.data) : undefined);
    // Some events say all by their name. Others without data only keep the connection alive.
    if (!event.data || errorName.test(event.event)) return ifFits(event, () => validate(schema, readData()));
    // An SDK that declares `response.failed` has chosen what to keep of it.
    return withData(
      event,
      errorSuffix.test(event.event) ? check(schema, readData()) : checkItem(schema, readData(), check),
    );
  });
}

function withData({ event, id }: ServerEvent, data: unknown): Converted<ServerEvent<unknown>> {
  return isPromise(data) ? data.then((late) => ({ event, id, data: late })) : { event, id, data };
}

/** Skips the event unless its data can be parsed and fits. An error event is never skipped. */
async function ifFits(event: ServerEvent, checkData: () => unknown): Promise<ServerEvent<unknown> | typeof skip> {
  try {
    return await withData(event, checkData());
  } catch (error) {
    if (!isRestError(error) || (error.code !== "decode" && error.code !== "validation")) throw error;
    if (errorName.test(event.event)) throw new ServerFailure(jsonOrText(event.data || event.event));
    return skip;
  }
}
