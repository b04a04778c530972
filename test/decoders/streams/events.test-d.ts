import { events, namedEvents, RestClient, type ServerEvent } from "restface";
import { expectTypeOf, test } from "vitest";
import { z } from "zod";

const request = new RestClient({ baseUrl: "http://api.test" }).request();
const Delta = z.object({ text: z.string() });
const Stop = z.string().transform(Number);

test("namedEvents yields a union on event, with each schema's output", async () => {
  const decoder = namedEvents({ delta: Delta, "message.stop": Stop }, { endsWith: "[DONE]" });
  for await (const item of await request.receiveWith(decoder, 200).fetchValue()) {
    expectTypeOf(item.event).toEqualTypeOf<"delta" | "message.stop">();
    expectTypeOf(item.id).toEqualTypeOf<string | undefined>();
    if (item.event === "delta") expectTypeOf(item.data).toEqualTypeOf<{ text: string }>();
    else expectTypeOf(item.data).toEqualTypeOf<number>();
    expectTypeOf(item).toExtend<ServerEvent<unknown>>();
  }
});

test("namedEvents takes only schemas, and the options of events", () => {
  // @ts-expect-error
  namedEvents({ delta: "text" });
  // @ts-expect-error
  namedEvents({ delta: Delta }, { endsWith: 1 });
});

test("events takes endsWith with a schema and without one", async () => {
  const checked = await request.receiveWith(events(Delta, { endsWith: "[DONE]" }), 200).fetchValue();
  expectTypeOf(checked).toEqualTypeOf<AsyncIterable<ServerEvent<{ text: string }>>>();
  expectTypeOf(events(undefined, { endsWith: "[DONE]" })).toEqualTypeOf(events({ endsWith: "[DONE]" }));
});
