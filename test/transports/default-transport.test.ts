import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { Readable } from "node:stream";
import { HttpResponse, http } from "msw";
import { setupServer } from "msw/node";
import { fetchTransport, RestClient } from "restface";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { selfSigned } from "../support/certificates.js";
import { failure, listen, serve } from "../support/server.js";
import { wayOfCalls } from "../support/transports.js";

afterEach(() => {
  vi.unstubAllGlobals().unstubAllEnvs().useRealTimers();
});

describe("the way that a call takes", () => {
  const real = fetch;
  const wrapper = (...parameters) => real(...parameters);

  test.each([
    ["a spy", vi.fn(real)],
    ["a proxy", new Proxy(real, {})],
    ["a bound function", real.bind(globalThis)],
    ["a wrapper with a borrowed toString", Object.assign(wrapper, { toString: () => real.toString() })],
  ])("is fetch for as long as that is %s", async (_, replacement) => {
    expect(await wayOfCalls()).toBe("dispatcher");
    vi.stubGlobal("fetch", replacement);
    expect(await wayOfCalls()).toBe("fetch");
    vi.unstubAllGlobals();
    expect(await wayOfCalls()).toBe("dispatcher");
  });

  test("is fetch with an explicit fetchTransport(), and for a request with init", async () => {
    expect(await wayOfCalls({ transport: fetchTransport() })).toBe("fetch");
    expect(await wayOfCalls({}, (request) => request.init({ cache: "no-store" }))).toBe("fetch");
  });

  test("follows msw as it is started and stopped", async () => {
    const { client, url } = await serve(() => ({ body: "real" }));
    const request = client().request().receiveText(200);
    const mock = setupServer(http.get(url, () => HttpResponse.text("mocked")));
    onTestFinished(() => mock.close());
    const responses = [];
    for (let round = 0; round < 2; round++) {
      responses.push(await request.fetchValue());
      mock.listen();
      responses.push(await request.fetchValue());
      mock.close();
    }
    expect(responses).toEqual(["real", "mocked", "real", "mocked"]);
  });
});

describe.each(["http", "https"])("over %s, the server gets the same bytes as from fetch", (protocol) => {
  const identity = protocol === "https" && selfSigned("server");
  const change = (changes) => ({
    name: "change",
    handle: (request, next) => next({ ...request, ...changes(request) }),
  });
  const withHeaders = (headers) => [JSON.stringify(headers), (request) => request.headers(headers)];

  test.each([
    ["a bare GET", (request) => request],
    ["a GET for JSON with a query", (request) => request.query({ q: "é '" }).receive().asJson(404)],
    ...["HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PROPFIND"].map((verb) => [
      verb,
      (request) => request.method(verb),
    ]),
    ["JSON", (request) => request.postJson({ a: "é" })],
    ["an empty body", (request) => request.delete().text("")],
    ["a Blob", (request) => request.put().stream(new Blob(["abc"], { type: "a/b" }))],
    ["a stream", (request) => request.put().stream(() => Readable.from(["a", "b"]))],
    ["an empty stream", (request) => request.put().stream(() => Readable.from([]))],
    ["a stream with a size", (request) => request.put().stream(() => Readable.from(["a", "b"]), "a/b", 2)],
    ["decompress(false)", (request) => request.decompress(false)],
    ["decompress(false) of a range", (request) => request.decompress(false).header("range", "bytes=1-")],
    withHeaders({ accept: "", "accept-language": "de", "user-agent": "shop/1", "accept-encoding": "br" }),
    withHeaders({ "sec-fetch-mode": "navigate", "x-name": "é", cookie: ["a=1", "b=2"], origin: "http://a.test" }),
    withHeaders({ range: "bytes=0-1", "if-range": '"1"' }),
    withHeaders({ "accept-encoding": "gzip", range: "bytes=0-1" }),
    withHeaders({ "if-none-match": '"1"' }),
    withHeaders({ "if-match": '"1"' }),
    withHeaders({ "if-unmodified-since": "x", pragma: "a", "cache-control": "b" }),
    withHeaders({ connection: "close", te: "trailers" }),
    ["dot segments from middleware", (request) => request.use(change(({ url }) => ({ url: `${url}a/../b/%2E/c` })))],
    ["a verb in lower case from middleware", (request) => request.use(change(() => ({ method: "post" })))],
  ])("for %s", async (_, build) => {
    // No dispatcher can be told of a private authority without becoming another one.
    if (identity) vi.stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0");
    const seen = [];
    const record = async (req, res) => {
      seen.push([req.method, req.url, req.httpVersion, req.rawHeaders, Buffer.concat(await req.toArray()).toString()]);
      res.end();
    };
    const { url } = await listen(identity ? createTlsServer(identity, record) : createServer(record), protocol);
    for (const transport of [fetchTransport(), undefined]) {
      await build(new RestClient({ baseUrl: url, transport }).request()).fetch();
    }
    expect(seen).toHaveLength(2);
    expect(seen[1]).toEqual(seen[0]);
  });
});

test("a 421 is tried once more, as fetch does, unless the body is a stream", async () => {
  for (const transport of [fetchTransport(), undefined]) {
    const { client, seen } = await serve(() => ({ status: 421 }));
    const request = client({ transport }).request().put().receiveNoContent(421);
    await request.text("bytes").fetch();
    await request.stream(Readable.from(["stream"])).fetch();
    expect(seen.map(({ text }) => text)).toEqual(["bytes", "bytes", "stream"]);
  }
});

test("a failure has the same message and causes as with fetch", async () => {
  const { client, server } = await serve();
  server.close();
  const describeFailure = async (transport) => {
    const { message, cause } = await failure(client({ transport }).request().fetch(), "network");
    return [message, cause.name, cause.message, cause.cause.code];
  };
  expect(await describeFailure(undefined)).toEqual(await describeFailure(fetchTransport()));
});

test("the verb TRACE and the status 407, which fetch rejects, pass", async () => {
  const { client } = await serve(({ method }) => ({ status: 407, body: method }));
  expect((await client().request().method("TRACE").receiveText(407).fetchResource()).value).toBe("TRACE");
});

test("a tracer on undici's channels sees each call, and can add a header", async () => {
  const events = [];
  for (const stage of ["create", "headers", "trailers"]) {
    const listener = ({ request }) => {
      events.push(`${stage} ${request.origin}${request.path}`);
      if (stage === "create") request.addHeader("traceparent", "1");
    };
    subscribe(`undici:request:${stage}`, listener);
    onTestFinished(() => void unsubscribe(`undici:request:${stage}`, listener));
  }
  const { client, url, seen } = await serve();
  await client().request("a").fetch();
  expect(events).toEqual([`create ${url}/a`, `headers ${url}/a`, `trailers ${url}/a`]);
  expect(seen[0].headers.traceparent).toBe("1");
});

test.each([
  ["its dispatcher", undefined],
  ["fetch", fetchTransport()],
])("under fake timers a call through %s ends, and its timeout follows the fake clock", async (_, transport) => {
  const responding = await serve(() => ({ body: "ok" }));
  const stalling = await serve(() => undefined);
  responding.server.keepAliveTimeout = 600_000;
  vi.useFakeTimers();
  const request = responding.client({ transport }).request().receiveText(200);
  for (const _ of [1, 2, 3]) expect(await request.fetchValue()).toBe("ok");
  const stalled = failure(stalling.client({ transport }).request().fetch(), "timeout");
  await vi.waitUntil(() => stalling.seen.length, 10_000);
  vi.advanceTimersByTime(30_000);
  await stalled;
});
