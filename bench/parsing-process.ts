// A process that reads streams and YAML beside their bare parsers, and reports the ratios of their times.
import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { dump, load } from "js-yaml";
import { type Decoder, events, jsonLines } from "restface";
import { yaml } from "restface/yaml";
import type { Figure } from "./measures.js";
import { chunksOf, drain, streamOf, stubClient } from "./stub-client.js";
import { timeInTurns } from "./timing.js";
import { todoText } from "./todo.js";

const count = 100_000;
const todos = Array.from({ length: count }, (_, id) => todoText(id));
const lineChunks = chunksOf(todos.map((todo) => `${todo}\n`).join(""));
const eventChunks = chunksOf(todos.map((todo) => `data: ${todo}\n\n`).join(""));
const records = todos.slice(0, 10_000).map((todo) => JSON.parse(todo));
const list = Buffer.from(dump(records));

async function readStream(decoder: Decoder<AsyncIterable<unknown>>, chunks: readonly Uint8Array[]): Promise<void> {
  const client = stubClient(() => ({ body: streamOf(chunks) }));
  await drain(await client.request().receiveWith(decoder, 200).fetchValue(), count);
}

async function bareLines(): Promise<void> {
  let seen = 0;
  for await (const line of createInterface({ input: Readable.from(lineChunks) })) if (JSON.parse(line)) seen++;
  assert.equal(seen, count);
}

async function* bareEvents(): AsyncGenerator<EventSourceMessage> {
  const ready: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => ready.push(event) });
  const decoder = new TextDecoder();
  for await (const chunk of streamOf(eventChunks)) {
    parser.feed(decoder.decode(chunk, { stream: true }));
    for (const event of ready.splice(0)) yield event;
  }
}

function readYaml(): Promise<unknown> {
  return stubClient(() => ({ body: list }))
    .request()
    .receive()
    .as(yaml(), 200)
    .fetchValue();
}

assert.deepEqual(await readYaml(), records);
const pairs = {
  "time for JSON lines ÷ `readline` and `JSON.parse`": [() => readStream(jsonLines(), lineChunks), bareLines],
  "time for events ÷ eventsource-parser": [() => readStream(events(), eventChunks), () => drain(bareEvents(), count)],
  "time for YAML ÷ js-yaml": [readYaml, () => load(list.toString())],
};
const figures: Figure[] = [];
for (const [name, jobs] of Object.entries(pairs)) {
  const [ours = 0, bare = 0] = await timeInTurns(jobs, 21);
  figures.push({ name, value: ours / bare });
}
process.send?.(figures, () => process.exit());
