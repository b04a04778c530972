import { bearer, jsonLines, logging, nextLink, paginate, parseConfig, poll, RestError, retry } from "restface";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { answering } from "../support/offline.js";
import { collect, failure, serve, serveInTurn } from "../support/server.js";

describe("toError", () => {
  class ShopError extends RestError {
    constructor(cause) {
      super(cause.code, "the shop failed", { cause });
    }
  }
  const toError = (error) => new ShopError(error);
  const request = (reply) => answering({ body: '"a"\n', ...reply }, { toError }).request();
  const number = (reply) => request(reply).receive(z.number()).asJson(200);
  const pages = (reply) =>
    paginate(request(reply).receive().asJson(200), { items: (page) => [page], next: nextLink() });
  const loop = async (decoder, send = "fetchResource") =>
    collect((await request().receiveWith(decoder, 200)[send]()).value);
  const wrapping = {
    streams: true,
    async *decode(response) {
      yield* jsonLines(z.number()).decode(response);
    },
  };
  const broken = () => new ReadableStream({ pull: (controller) => controller.error(new RestError("network", "lost")) });

  test.each([
    ["fetch", "validation", () => number().fetch()],
    ["fetchResource", "validation", () => number().fetchResource()],
    ["fetchValue", "validation", () => number().fetchValue()],
    ["fetchValue", "status", () => number({ status: 429 }).fetchValue()],
    ["fetchResponse", "aborted", () => number().fetchResponse({ signal: AbortSignal.abort() })],
    ["deserializeResource", "validation", async () => (await number().fetchResponse()).deserializeResource()],
    ["items", "decode", () => collect(pages({ body: "<" }))],
    ["toArray", "status", () => pages({ status: 500 }).toArray()],
    ["pages", "limit", () => collect(pages({ headers: { link: "</>; rel=next" } }).pages())],
    [
      "steps",
      "usage",
      () =>
        collect(
          pages()
            .with({ from: { version: 99 } })
            .steps(),
        ),
    ],
    ["poll", "validation", () => poll(number(), { until: Boolean })],
    ["poll", "timeout", () => poll(number({ body: "0" }), { until: Boolean, deadline: 1 })],
    ["a stream's loop", "validation", () => loop(jsonLines(z.number()))],
    ["the loop of a stream from tryFetch", "validation", () => loop(jsonLines(z.number()), "tryFetch")],
    ["the loop of one's own decoder", "validation", () => loop(wrapping)],
    [
      "a loop over bytes",
      "network",
      async () => collect(await request({ body: broken() }).receiveStream(200).fetchValue()),
    ],
    [
      "the loop over a stream's own iterator",
      "network",
      async () => collect((await request({ body: broken() }).receiveStream(200).fetchValue())[Symbol.asyncIterator]()),
    ],
    [
      "the loop over a field of a decoder's value",
      "validation",
      async () => {
        const decoder = { streams: true, decode: (response) => ({ rows: jsonLines(z.number()).decode(response) }) };
        return collect((await request().receiveWith(decoder, 200).fetchValue()).rows);
      },
    ],
  ])("replaces once what %s throws: %s", async (_, code, work) => {
    const error = await failure(work, code);
    expect([error instanceof ShopError, error.cause instanceof ShopError]).toEqual([true, false]);
  });

  test("leaves tryFetch and middleware the original, and undefined keeps it", async () => {
    const seen = vi.fn((error) => Promise.reject(error));
    const watch = { name: "watch", handle: (sent, next) => next(sent).catch(seen) };
    const { client } = await serve((_, res) => void res.destroy());
    const { value } = await client({ toError, middleware: [watch] })
      .request()
      .tryFetch();
    expect([value.code, value instanceof ShopError, seen.mock.calls]).toEqual(["network", false, [[value]]]);
    await failure(
      client({ toError: () => undefined })
        .request()
        .fetch(),
      "network",
    );
  });

  test("leaving a loop still closes its stream", async () => {
    const { client, sockets } = await serve((_, res) => void res.write("1\n"));
    for await (const _ of await client({ toError }).request().receiveWith(jsonLines(), 200).fetchValue()) break;
    await vi.waitFor(() => expect([...sockets].filter((socket) => socket.bytesWritten)).toEqual([]), 10_000);
  });
});

describe("a request's id", () => {
  test.each([
    [{ "X-Request-Id": "req_1", "request-id": "other" }, {}],
    [{ "request-id": "req_1" }, {}],
    [{ "x-request-id": "other", "cf-ray": "req_1" }, parseConfig({ requestIdHeader: "CF-Ray" })],
  ])("comes from %o, and shows in the error and the log", async (headers, config) => {
    const log = vi.fn();
    const { client } = await serve(() => ({ status: 500, headers }));
    const error = await failure(
      client({ ...config, middleware: [logging(log)] })
        .request()
        .fetchValue(),
      "status",
    );
    expect([error.requestId, error.response.requestId, log.mock.calls[0][0].requestId]).toEqual(Array(3).fill("req_1"));
    expect(error.message).toMatch(/ \(request id req_1\)$/);
  });

  test("is named once when a stream breaks", async () => {
    const { client } = await serve((_, res) => void res.writeHead(200, { "x-request-id": "req_1" }).write("1\n"));
    const rows = await client({ idleTimeout: 50 }).request().receiveWith(jsonLines(), 200).fetchValue();
    expect((await failure(collect(rows), "timeout")).message.match(/req_1/g)).toHaveLength(1);
  });

  test("is absent without the header, and masked if it is a secret", async () => {
    const errorFor = (headers) =>
      failure(
        answering({ status: 500, headers }, { middleware: [bearer("s3cret-token")] })
          .request()
          .fetchValue(),
        "status",
      );
    expect(JSON.stringify(await errorFor({}))).not.toMatch(/request.?id/i);
    expect(JSON.stringify(await errorFor({ "request-id": "s3cret-token" }))).not.toContain("s3cret");
    await failure(() => answering({}, { requestIdHeader: "x id" }), "usage");
  });
});

test("isStatusError knows the status errors of its own method, path and declarations", async () => {
  const { client } = await serve(({ url }) =>
    url === "/todos" ? { status: 307, headers: { location: "/moved" } } : { status: 422, json: {} },
  );
  const declared = (request) => request.receive().asJson(200, 422);
  const todos = () => declared(client().request("todos"));
  const error = await failure(todos().fetchValue(), "status");
  expect([todos(), todos().query({ page: 2 })].map((request) => request.isStatusError(error))).toEqual([true, true]);
  const others = [todos().post(), todos().path(1), client().request("todos").receive().asJson("4xx")];
  expect(others.filter((request) => request.isStatusError(error))).toEqual([]);
  const notStatus = [undefined, new Error(), new RestError("status", ""), new RestError("network", "")];
  expect(notStatus.filter((other) => todos().isStatusError(other))).toEqual([]);
});

describe("retries", () => {
  const middleware = [retry({ delay: 0, idempotencyKey: true })];

  test.each([
    [{}, (request) => request.retries(4), 5],
    [{ retries: 1 }, (request) => request, 2],
    [parseConfig({ retries: "3" }), (request) => request.retries(0), 1],
    [{ retries: 3 }, (request) => request.without("retry"), 1],
  ])("changes only the count: %o", async (config, change, attempts) => {
    const { client, seen } = await serveInTurn({ status: 503 });
    await change(
      client({ ...config, middleware })
        .request()
        .post(),
    ).fetch();
    expect([seen.length, new Set(seen.map(({ headers }) => headers["idempotency-key"])).size]).toEqual([attempts, 1]);
  });

  test("does not revive what a list of policies excludes", async () => {
    const { client, seen } = await serveInTurn({ status: 503 }, { status: 500 });
    const policies = [
      { statuses: [500], retries: 0 },
      { statuses: ["5xx"], delay: 0 },
    ];
    await client({ retries: 5, middleware: [retry(policies)] })
      .request()
      .fetch();
    expect(seen).toHaveLength(2);
  });

  test("needs a whole number, and retry() to take it", async () => {
    await failure(() => answering({}, { retries: 2 }), "usage");
    expect((await failure(answering({}).request().retries(2).fetch(), "usage")).message).toContain("retry()");
    await answering({}, { retries: 0 }).request().retries(0).fetch();
    for (const count of [-1, 1.5, undefined]) await failure(() => answering({}).request().retries(count), "usage");
  });
});
