import { bearer, events, namedEvents, retry } from "restface";
import { cache } from "restface/cache";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { collect, failure, serve, serveInTurn } from "../../support/server.js";
import { transports } from "../../support/transports.js";

const headers = { "content-type": "text/event-stream" };
const ending = (body) => ({ headers, body });
const breaking = (body) => (_, res) => void res.writeHead(200, headers).write(body, () => res.destroy());
const silent = (body) => (_, res) => void res.writeHead(200, headers).write(body);
const over = { status: 204 };

const feed = events(z.number(), { reconnect: true });
const open = (client, decoder = feed, options = {}) => client.request().receiveWith(decoder, 200).fetchValue(options);
const dataOf = async (...given) => (await collect(await open(...given))).map(({ data }) => data);
const idsOf = (seen) =>
  seen.map(({ headers }) => headers["last-event-id"] && Buffer.from(headers["last-event-id"], "latin1").toString());

test.each(transports)("a feed outlasts ends and breaks, and stops at a 204, on %s", async (_, transport) => {
  const { client, seen } = await serveInTurn(
    ending("retry: 1\nid: é😀\ndata: 1\n\n"),
    ending("data: 2\n\nid: only\n\n"),
    (_, res) => void res.destroy(),
    ending("data: 3\n\nid\ndata: 4\n\n"),
    over,
  );
  const received = await collect(
    await open(client({ transport: transport() }), events({ reconnect: true, lastEventId: "0" })),
  );
  expect(received.map(({ id, data }) => [id, data])).toEqual([
    ["é😀", "1"],
    ["é😀", "2"],
    ["only", "3"],
    [undefined, "4"],
  ]);
  expect(idsOf(seen)).toEqual(["0", "é😀", "only", "only", undefined]);
});

test.each(["id: 2\ndata: 2\n", "id: 2\ndata: 2", "id: 2\n", "id: 2", "retry: 99999"])(
  "the truncated %j is neither yielded nor resumed from",
  async (rest) => {
    for (const reply of [ending, breaking]) {
      const { client, seen } = await serveInTurn(
        reply(`retry: 1\nid: 1\ndata: 1\n\n${rest}`),
        ending("data: 3\n\n"),
        over,
      );
      expect([await dataOf(client()), idsOf(seen)]).toEqual([
        [1, 3],
        [undefined, "1", "1"],
      ]);
    }
  },
);

test("it waits as long as retry: and Retry-After say, and ignores a retry: that is no number", async () => {
  const times = [];
  const replies = [ending("retry: 200\nretry: 1x\n\n"), { status: 503, headers: { "retry-after": "0.5" } }, over];
  const { client } = await serve(({ index }) => times.push(performance.now()) && replies[index]);
  await dataOf(client());
  expect([times[1] - times[0] > 190, times[2] - times[1] > 490]).toEqual([true, true]);
});

test("after a 429 it waits for the quota's reset", async () => {
  const times = [];
  const replies = [ending("retry: 1\n\n"), { status: 429, headers: { "x-ratelimit-reset": "0.5" } }, over];
  const { client } = await serve(({ index }) => times.push(performance.now()) && replies[index]);
  await dataOf(client());
  expect(times[2] - times[1]).toBeGreaterThan(490);
});

test("a write that was redirected to its feed is not made again", async () => {
  const { client, seen } = await serveInTurn({ status: 303, headers: { location: "/feed" } }, ending("data: 1\n\n"));
  const stream = await client().request().postJson({}).receiveWith(feed, 200).fetchValue();
  expect((await failure(collect(stream), "usage")).message).toContain("would repeat the POST");
  expect(seen.map(({ method }) => method)).toEqual(["POST", "GET"]);
});

test("it outlasts a login that is down, also where toError has replaced its error", async () => {
  const replies = [{ json: "a" }, ending("retry: 1\n\n"), { status: 401 }, { status: 503 }, { json: "b" }];
  const { client } = await serveInTurn(...replies, ending("data: 1\n\n"), over);
  const login = client({ toError: (cause) => new Error("down", { cause }) }).request();
  const middleware = [bearer(() => login.receive().asJson(200).fetchValue())];
  expect(await dataOf(client({ middleware }))).toEqual([1]);
});

test("a deploy's errors and a silent connection are outlasted", async () => {
  const replies = [silent("retry: 1\ndata: 1\n\n"), { status: 503 }, { status: 502 }, { status: 429 }];
  const { client } = await serveInTurn(...replies, ending("data: 2\n\n"), over);
  expect(await dataOf(client({ idleTimeout: 1000 }))).toEqual([1, 2]);
}, 20_000);

test.each([401, 403, 404, 410, 501])("a %i ends the feed with its error", async (status) => {
  const { client, seen } = await serveInTurn(ending("retry: 1\n\n"), { status, body: "go away" });
  const error = await failure(dataOf(client()), "status");
  expect([error.response.status, seen.length, error.message]).toEqual([status, 2, expect.stringContaining("go away")]);
});

test.each([
  ["decode", { headers: { "content-type": "text/html" }, body: "<p>Sign in" }],
  ["validation", ending("data: true\n\n")],
  ["status", ending("event: error\ndata: gone\n\n")],
])("a %s error is not reconnected from", async (code, reply) => {
  const { client } = await serveInTurn(ending("retry: 1\n\n"), reply, over);
  await failure(dataOf(client()), code);
});

test("each reconnect is a call of its own, which renews a token, retries and is not cached", async () => {
  let issued = 0;
  let valid = 1;
  const { client, seen } = await serve((request) => {
    if (request.headers.authorization !== `Bearer token-${valid}`) return { status: 401 };
    if (valid > 3) return over;
    return { headers: { ...headers, "cache-control": "max-age=60" }, body: `retry: 1\nevent: n\ndata: ${valid++}\n\n` };
  });
  const middleware = [retry(), bearer(() => `token-${++issued}`), cache()];
  const decoder = namedEvents({ n: z.number() }, { reconnect: true });
  expect([await dataOf(client({ middleware }), decoder), seen.length]).toEqual([[1, 2, 3], 7]);
});

test("a feed that may be cached and has no ids is still asked anew", async () => {
  const cacheable = { headers: { ...headers, "cache-control": "max-age=60" }, body: "retry: 1\ndata: 1\n\n" };
  const { client } = await serveInTurn(cacheable, over);
  expect(await dataOf(client({ middleware: [cache()] }))).toEqual([1]);
});

test("a POST is sent again with its body, until the end marker", async () => {
  const { client, seen } = await serveInTurn(breaking("retry: 1\nid: 1\ndata: 1\n\n"), ending("data: [DONE]\n\n"));
  const request = client().request().postJson({ a: 1 });
  await collect(await request.receiveWith(events({ reconnect: true, endsWith: "[DONE]" }), 200).fetchValue());
  expect(seen.map(({ text }) => text)).toEqual(['{"a":1}', '{"a":1}']);
});

test("the id follows a redirect to another origin, and credentials do not", async () => {
  const other = await serveInTurn(ending("retry: 1\n\n"), ending("id: 8\n\n"), over);
  const { client } = await serve(() => ({ status: 307, headers: { location: other.url } }));
  await dataOf(client({ headers: { "last-event-id": "7", "x-key": "secret" } }));
  expect([idsOf(other.seen), other.seen[1].headers["x-key"]]).toEqual([["7", "7", "8"], undefined]);
});

test("the first response is an ordinary outcome, and lastEventId alone does not reconnect", async () => {
  const { client, seen } = await serveInTurn({ status: 503 }, over, ending("data: 1\n\n"));
  const request = client().request().receiveWith(feed, 200, 204);
  expect((await request.fetchResource()).status).toBe("unexpected");
  expect(await collect(await request.fetchValue())).toEqual([]);
  expect(await collect(await open(client(), events({ lastEventId: "7" })))).toMatchObject([{ id: "7" }]);
  expect(idsOf(seen)).toEqual([undefined, undefined, "7"]);
});

test.each([
  ["waits to reconnect", [ending("retry: 600000\ndata: 1\n\n")]],
  ["waits for a head", [ending("retry: 1\ndata: 1\n\n"), () => {}]],
  ["reads a later response", [ending("retry: 1\ndata: 1\n\n"), silent(": hi\n")]],
])("leaving or aborting ends a feed that %s", async (_, replies) => {
  for (const isAborted of [false, true]) {
    const open = new Set();
    const { client, seen } = await serve((request, res) => {
      open.add(res.on("close", () => open.delete(res)));
      const reply = replies[request.index];
      return typeof reply === "function" ? reply(request, res) : reply;
    });
    const controller = new AbortController();
    const stream = await client().request().receiveWith(feed, 200).fetchValue({ signal: controller.signal });
    const iterator = stream[Symbol.asyncIterator]();
    await iterator.next();
    const waiting = iterator.next();
    await vi.waitUntil(() => seen.length === replies.length, 5000);
    if (isAborted) controller.abort();
    if (isAborted) await failure(waiting, "aborted");
    else expect([(await iterator.return()).done, (await waiting).done]).toEqual([true, true]);
    await vi.waitUntil(() => !open.size, 5000);
  }
});

test("onMismatch holds after a reconnect", async () => {
  const onMismatch = vi.fn();
  const { client } = await serveInTurn(ending("retry: 1\n\n"), ending("data: true\n\n"), over);
  expect([await dataOf(client({ onMismatch })), onMismatch.mock.calls.length]).toEqual([[true], 1]);
});

test("a decoder around it must pass its send on, and leave the body alone", async () => {
  const { client } = await serve(({ headers }) =>
    headers["last-event-id"] ? over : ending("retry: 1\nid: 1\ndata: 1\n\n"),
  );
  expect(await dataOf(client(), { ...feed, decode: (response) => feed.decode(response) })).toEqual([1]);
  await failure(open(client(), { streams: true, decode: feed.decode }), "usage");
  const transformed = (response) => response.with({ body: response.stream().pipeThrough(new TransformStream()) });
  await failure(open(client(), { ...feed, decode: (response) => feed.decode(transformed(response)) }), "usage");
});
