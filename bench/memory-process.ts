// A process that runs one memory measure, and reports the megabytes that were added.
import { setTimeout as sleep } from "node:timers/promises";
import { fetchTransport, RestClient } from "restface";
import { nodeTransport } from "restface/node";
import { prepare, repeat } from "./workloads.js";

export type MemoryMeasure =
  "calls" | "signals" | ["down" | "up", "default transport" | "nodeTransport" | "fetchTransport"];

const [measure, servers]: [MemoryMeasure, { json: string; streams: string }] = JSON.parse(process.argv[2] as string);

/** The reader pauses for 2 ms after each megabyte, which makes it slower than the sender. */
async function down(client: RestClient, megabytes: number): Promise<number> {
  let size = 0;
  let pauses = 0;
  for await (const chunk of await client.request(megabytes).receiveStream(200).fetchValue()) {
    size += chunk.length;
    for (; pauses < size / 1e6; pauses++) await sleep(2);
  }
  return size;
}

/** Every chunk is new memory, so one that is kept shows. */
function up(client: RestClient, megabytes: number): Promise<number> {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let index = 0; index < megabytes * 20; index++) yield new Uint8Array(50_000).fill(1);
  }
  return client.request().post().stream(chunks).receive<number>().asJson(200).fetchValue();
}

async function peakOfStream(transfer: typeof down, client: RestClient): Promise<number> {
  await transfer(client, 1);
  const before = process.memoryUsage.rss();
  if ((await transfer(client, 1000)) !== 1e9) throw new Error("the stream was not whole");
  return process.resourceUsage().maxRSS * 1024 - before;
}

/** What stays on the heap of `calls` calls, which follow a tenth as many. */
async function growthOfHeap(call: () => Promise<void>, calls: number): Promise<number> {
  const heapAfter = async (count: number): Promise<number> => {
    await repeat(call, 32, (started) => started < count);
    // Weak references are cleared a turn after the collection that frees their targets.
    for (let turn = 0; turn < 3; turn++) await sleep(10, globalThis.gc?.());
    return process.memoryUsage().heapUsed;
  };
  const before = await heapAfter(calls / 10);
  return (await heapAfter(calls)) - before;
}

const longLived = new AbortController();

async function callUnderSignal(client: RestClient): Promise<void> {
  await client.request("todos", 1).fetch({ signal: AbortSignal.any([longLived.signal]) });
}

async function addedBytes(): Promise<number> {
  if (measure === "calls") {
    const [call] = await prepare({ client: "restface, nodeTransport, retry, bearer" }, servers.json);
    return growthOfHeap(call, 1_000_000);
  }
  if (measure === "signals") {
    const client = new RestClient({ baseUrl: servers.json });
    return growthOfHeap(() => callUnderSignal(client), 50_000);
  }
  const transport = { "default transport": () => undefined, nodeTransport, fetchTransport }[measure[1]]();
  return peakOfStream(
    { down, up }[measure[0]],
    new RestClient({ baseUrl: servers.streams, timeout: 300_000, transport }),
  );
}

process.send?.((await addedBytes()) / 1e6, () => process.exit());
