// A process that reads 1 MiB from `memoryStore` and from the server, and reports the ratio of its CPU times.
import assert from "node:assert/strict";
import { RestClient } from "restface";
import { cache } from "restface/cache";
import type { Figure, Servers } from "./measures.js";
import { medianRatio } from "./timing.js";

const servers: Servers = JSON.parse(process.argv[2] as string);
const size = 2 ** 20;
const fetched = new RestClient({ baseUrl: servers.json }).request("bytes", size).receiveBytes(200);
const cached = fetched.use(cache());

/** The server has a process of its own, so its time does not count. */
async function cpuOf(request: typeof fetched): Promise<number> {
  const before = process.cpuUsage();
  for (let call = 0; call < 100; call++) assert.equal((await request.fetchValue()).length, size);
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

await cpuOf(fetched);
await cpuOf(cached);
assert.ok((await cached.fetchResponse()).header("age"), "the response comes from the cache");
const hits: number[] = [];
const fetches: number[] = [];
for (let round = 0; round < 21; round++) {
  hits.push(await cpuOf(cached));
  fetches.push(await cpuOf(fetched));
}
const figures: Figure[] = [
  { name: "CPU of a 1 MiB hit in `memoryStore` ÷ fetching it", value: medianRatio(hits, fetches) },
];
process.send?.(figures, () => process.exit());
