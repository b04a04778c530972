// A process that runs each queue, map and buffer at a usual size and at ten times that, and reports the ratios.
import assert from "node:assert/strict";
import {
  type ApiRequest,
  bearer,
  clientRegistry,
  events,
  jsonLines,
  nextCursor,
  paginate,
  RestClient,
  type RestClientConfig,
  throttle,
} from "restface";
import { cache, memoryStore } from "restface/cache";
import { cookies } from "restface/cookies";
import { nodeTransport } from "restface/node";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import * as z from "zod";
import type { Figure, Servers } from "./measures.js";
import { chunksOf, drain, streamOf, stubClient } from "./stub-client.js";
import { timeInTurns } from "./timing.js";

const servers: Servers = JSON.parse(process.argv[2] as string);
const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const fieldsOf = (size: number): Record<string, number> => Object.fromEntries(range(size).map((at) => [`f${at}`, at]));
const blank = (config?: Partial<RestClientConfig>): ApiRequest => stubClient(() => ({}), config).request();
const responding = (text: string): ApiRequest => stubClient(() => ({ body: text })).request();
const trickling = (text: string): ApiRequest => stubClient(() => ({ body: streamOf(chunksOf(text, 1000)) })).request();
const storable = () => ({ headers: { "cache-control": "max-age=600" }, body: "a" });

function atOnce(request: ApiRequest, size: number, signal?: AbortSignal): Promise<unknown> {
  return Promise.all(range(size).map(() => request.tryFetch({ signal })));
}

async function inTurn(size: number, job: (index: number) => unknown): Promise<void> {
  for (const index of range(size)) await job(index);
}

/** Each with its usual size. */
const jobs: Record<string, [size: number, job: (size: number) => unknown]> = {
  "entries that pass through `memoryStore`": [
    20_000,
    (size) => {
      const store = memoryStore({ maxBytes: size * 50 });
      return inTurn(size, (index) => store.set(`${index}`, "a".repeat(100), 600_000));
    },
  ],
  "URLs in `cache`": [
    1000,
    (size) => {
      const client = stubClient(storable, { middleware: [cache()] });
      return inTurn(size, (index) => client.request(index).fetch());
    },
  ],
  "identical calls that wait in `cache`": [1000, (size) => atOnce(stubClient(storable).request().use(cache()), size)],
  "calls in `throttle`'s queue": [5000, (size) => atOnce(blank().use(throttle({ concurrency: 1 })), size)],
  "calls that abort in that queue": [
    2000,
    (size) => {
      const controller = new AbortController();
      const calls = atOnce(blank().use(throttle({ limit: 1, interval: 60_000 })), size, controller.signal);
      setImmediate(() => controller.abort());
      return calls;
    },
  ],
  "calls that wait for one token": [5000, (size) => atOnce(blank().use(bearer(async () => "a token")), size)],
  "calls on one signal": [5000, (size) => atOnce(blank(), size, new AbortController().signal)],
  "calls in `nodeTransport`'s queue": [
    2000,
    async (size) => {
      const transport = nodeTransport();
      const request = new RestClient({ baseUrl: servers.json, transport }).request("todos", 1).receiveText(200);
      await Promise.all(range(size).map(() => request.fetchValue()));
      await transport.close();
    },
  ],
  "hosts in a cookie jar": [
    200,
    (size) => {
      const client = stubClient(() => ({ headers: { "set-cookie": "a=1" } }), { middleware: [cookies()] });
      return inTurn(size, (index) =>
        client
          .request()
          .url((url) => url.resolve(`http://h${index}.test`))
          .fetch(),
      );
    },
  ],
  "clients in a registry": [
    2000,
    (size) => {
      const registry = clientRegistry({ baseUrl: "http://api.test" });
      return inTurn(size, (index) => registry.add(`${index}`, () => stubClient(() => ({}))));
    },
  ],
  pages: [
    1000,
    (size) => {
      let page = 0;
      const request = stubClient(() => ({ body: `${++page}` }))
        .request()
        .receive<number>()
        .asJson(200);
      const next = nextCursor<number>("after", (at) => (at < size ? at : undefined));
      return drain(paginate(request, { items: (at) => [at], next }), size);
    },
  ],
  "query parameters": [5000, (size) => blank().query(fieldsOf(size)).query(fieldsOf(size)).fetch()],
  "parts of a multipart body": [2000, (size) => blank().post().multipart(fieldsOf(size)).fetch()],
  "chunks of one body": [
    2000,
    (size) =>
      trickling("a".repeat(size * 1000))
        .receiveBytes(200)
        .fetchValue(),
  ],
  "chunks of one JSON line": [
    2000,
    async (size) =>
      drain(
        await trickling(`"${"a".repeat(size * 1000)}"\n`)
          .receiveWith(jsonLines(), 200)
          .fetchValue(),
        1,
      ),
  ],
  "lines of one event": [
    50_000,
    async (size) =>
      drain(
        await trickling(`${"data: a\n".repeat(size)}\n`)
          .receiveWith(events(), 200)
          .fetchValue(),
        1,
      ),
  ],
  "XML elements": [
    20_000,
    (size) =>
      responding(`<a>${"<b>1</b>".repeat(size)}</a>`)
        .receive()
        .as(xml(), 200)
        .fetchValue(),
  ],
  "YAML items": [20_000, (size) => responding("- a\n".repeat(size)).receive().as(yaml(), 200).fetchValue()],
  "items that fail a schema": [
    20_000,
    async (size) => {
      const outcome = await responding(`[${range(size)}]`)
        .receive(z.array(z.string()))
        .asJson(200)
        .tryFetch();
      assert.equal(outcome.status, "failed");
    },
  ],
};

const figures: Figure[] = [];
for (const [name, [size, job]] of Object.entries(jobs)) {
  const [usual = 0, tenfold = 0] = await timeInTurns([() => job(size), () => job(size * 10)], 5);
  figures.push({ name: `${size.toLocaleString("en")} ${name}`, value: tenfold / usual });
}
process.send?.(figures, () => process.exit());
