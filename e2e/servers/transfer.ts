// A process that streams 1 GB one way, and prints the megabytes that this added to its peak.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { RestClient } from "restface";
import { nodeTransport } from "restface/node";

const { baseUrl, ca, http2, direction } = JSON.parse(`${process.argv[2]}`);
const client = new RestClient({ baseUrl, timeout: 600_000, transport: nodeTransport({ tls: { ca }, http2 }) });

/** Returns the size that arrived. A pause now and then lets the sender get ahead, if anything lets it. */
async function down(megabytes: number): Promise<number> {
  let size = 0;
  let pauseAt = 0;
  for await (const { length } of await client.request(megabytes).receiveStream(200).fetchValue()) {
    size += length;
    if (size > pauseAt) pauseAt += await sleep(500, 250e6);
  }
  return size;
}

async function up(megabytes: number): Promise<number> {
  async function* freshChunks() {
    for (let left = megabytes * 1e6; left; left -= 50_000) yield Buffer.alloc(50_000, "x");
  }
  const stored = client.request("stored");
  await stored.put().stream(freshChunks).receiveNoContent("2xx").fetchValue();
  return Number((await stored.head().fetchResponse()).header("content-length"));
}

const transfer = direction === "down" ? down : up;
await transfer(1);
const before = process.memoryUsage.rss();
assert.equal(await transfer(1000), 1e9);
console.log(Math.round((process.resourceUsage().maxRSS * 1024 - before) / 1e6));
