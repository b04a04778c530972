import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { failure, serve } from "../../support/server.js";
import {
  clientOf,
  identity,
  ignore,
  listenAndCount,
  respond,
  runProgram,
  serveHttp2,
  serveSockets,
  times,
  tls,
} from "./servers.js";

const serveAndCount = (handle) => listenAndCount(createServer(handle));

describe("by default", () => {
  test("a burst of calls shares a bounded number of connections", async () => {
    const { url, count } = await serveAndCount((req, res) => res.end(req.url));
    const client = clientOf(url);
    const paths = await times(3000, (index) => client.request(index).receiveText(200).fetchValue());
    expect(paths).toEqual(paths.map((_, index) => `/${index}`));
    expect(count.peak).toBeLessThanOrEqual(1000);
  });

  test.each([
    ["streams", (res) => res.write("1"), (request) => request.receiveStream(200)],
    ["long polls", ignore, (request) => request],
  ])("300 %s starve no other call", async (_, hold, declare) => {
    let held = 0;
    const { url } = await serveAndCount((req, res) => (req.url === "/" ? res.end("ok") : hold(res, held++)));
    const client = clientOf(url);
    void times(300, () => declare(client.request("held")).tryFetch());
    expect(await client.request().receiveText(200).fetchValue()).toBe("ok");
    await vi.waitFor(() => expect(held).toBe(300), 5000);
  });

  test.skipIf(process.platform === "win32")("calls to many origins wait when the process is out of files", async () => {
    const servers = await times(10, () => serveAndCount((_, res) => setTimeout(() => res.end("ok"), 5)));
    const urls = servers.map(({ url }, index) => (index % 2 ? url : url.replace("127.0.0.1", "localhost")));
    // Loading the source takes hundreds of descriptors, so the program uses up all but 70 only then.
    const program = `
      const { closeSync, openSync } = await import("node:fs");
      const held = [];
      try {
        for (;;) held.push(openSync("/dev/null"));
      } catch {
        for (const descriptor of held.splice(0, 70)) closeSync(descriptor);
      }
      const client = clientOf("${urls[0]}", { keepAlive: 600000 });
      const get = (url) => client.request().url((base) => base.resolve(url)).receiveText(200).fetchValue();
      const calls = ${JSON.stringify(urls)}.flatMap((url) => Array.from({ length: 100 }, () => get(url)));
      console.log(new Set(await Promise.all(calls)));`;
    expect(await runProgram(program, ["sh", "-c", 'ulimit -n 1024 && exec "$@"', "sh"])).toBe("Set(1) { 'ok' }");
  });

  const lookupError = (code) => Object.assign(new Error(`getaddrinfo ${code}`), { code, syscall: "getaddrinfo" });
  const loopback = [{ address: "127.0.0.1", family: 4 }];

  /** Starts a call to a name. Its lookups wait for the test to complete them. */
  async function callByName(options) {
    const { url } = await serveAndCount((_, res) => res.end("ok"));
    const lookups = [];
    const client = clientOf(url, { ...options, tls: { lookup: (_, __, callback) => lookups.push(callback) } });
    const named = client.request().url((base) => base.resolve(url.replace("127.0.0.1", "localhost")));
    const nextLookup = () => vi.waitUntil(() => lookups.shift());
    return { outcome: named.receiveText(200).tryFetch(), nextLookup, callByAddress: () => client.request().fetch() };
  }

  test("a lookup that had no file is repeated, though the last connection closed before that was known", async () => {
    const { outcome, nextLookup, callByAddress } = await callByName({ keepAlive: false });
    const first = await nextLookup();
    await callByAddress();
    await sleep(50);
    first(lookupError("EBUSY"));
    (await nextLookup())(null, loopback);
    expect((await outcome).value).toBe("ok");
  });

  test("a name that is called unknown while files are short is looked up again", async () => {
    const { outcome, nextLookup, callByAddress } = await callByName();
    await callByAddress();
    (await nextLookup())(lookupError("EBUSY"));
    const second = await nextLookup();
    await callByAddress();
    second(lookupError("ENOTFOUND"));
    (await nextLookup())(null, loopback);
    expect((await outcome).value).toBe("ok");
  });

  test("at other times, an unknown name fails its call", async () => {
    const { outcome, nextLookup, callByAddress } = await callByName();
    await callByAddress();
    (await nextLookup())(lookupError("ENOTFOUND"));
    expect((await outcome).value.message).toContain("ENOTFOUND");
  });

  test("a call fails when files are short and the transport has none to free", async () => {
    const client = clientOf("http://localhost:1", {
      tls: { lookup: (_, __, callback) => callback(lookupError("EBUSY")) },
    });
    expect((await failure(client.request().fetch(), "network")).message).toContain("EBUSY");
  });
});

test("connections is a hard limit, and calls are sent in order", async () => {
  const { url, seen, sockets } = await serve(({ index }) => sleep(index ? 0 : 300, { body: `${sockets.size}` }));
  const client = clientOf(url, { connections: 1 });
  expect(await times(4, (index) => client.request(index).receiveText(200).fetchValue())).toEqual(Array(4).fill("1"));
  expect(seen.map((request) => request.url)).toEqual(["/0", "/1", "/2", "/3"]);
});

test("a server that closes after each response loses no call in the queue", async () => {
  const { url, seen } = await serve(({ text }) => ({ headers: { connection: "close" }, body: text }));
  const request = clientOf(url, { connections: 2 }).request().receiveText(200);
  const bodies = await times(40, (index) => request.postJson(index).fetchValue());
  expect([bodies, seen.length]).toEqual([bodies.map((_, index) => `${index}`), 40]);
});

test.each([false, true])("every call in the queue learns that the server is down (http2: %s)", async (http2) => {
  const { url, server } = await listenAndCount(createTlsServer(identity), "https");
  server.close();
  const request = clientOf(url, { tls, http2, connections: 2 }).request();
  for (const error of await times(20, () => failure(request.fetch(), "network")))
    expect(error.message).toContain("ECONNREFUSED");
});

test("a handshake that stalls holds up later calls no longer than its own", async () => {
  const { url, server, client } = await serveHttp2((stream) => respond(stream, "ok"));
  const accept = server.listeners("connection");
  const stalled = new Promise((resolve) => server.removeAllListeners("connection").once("connection", resolve));
  const request = client().request().receiveText(200);
  const controller = new AbortController();
  const first = failure(request.fetch(controller), "aborted");
  const socket = await stalled;
  onTestFinished(() => socket.destroy());
  for (const listener of accept) server.on("connection", listener);
  const second = request.fetchValue();
  controller.abort(url);
  expect([(await first).code, await second]).toEqual(["aborted", "ok"]);
});

test("a TLS session is resumed", async () => {
  const server = createTlsServer(identity, (req, res) => res.end(`${req.socket.isSessionReused()}`));
  const request = clientOf((await listenAndCount(server, "https")).url, { tls, keepAlive: false })
    .request()
    .receiveText(200);
  expect([await request.fetchValue(), await request.fetchValue()]).toEqual(["false", "true"]);
});

test("a tracer sees each call in its caller's context, though it waited in the queue", async () => {
  const context = new AsyncLocalStorage();
  const traced = [];
  const trace = ({ request }) => traced.push(`${request.path} ${context.getStore()}`);
  subscribe("undici:request:create", trace);
  onTestFinished(() => unsubscribe("undici:request:create", trace));
  const client = clientOf((await serve()).url, { connections: 1 });
  await times(3, (index) => context.run(index, () => client.request(index).fetch()));
  expect(traced).toEqual(["/0 0", "/1 1", "/2 2"]);
});

describe("a process", () => {
  /** More than is taken in ahead of a reader. */
  const plenty = Buffer.alloc(500_000);

  test("keeps its globals, and its fetch works as before", async () => {
    const { url } = await serve(({ text }) => ({ body: text }));
    const program = `
      const dispatcher = Symbol.for("undici.globalDispatcher.1");
      const before = globalThis[dispatcher];
      await clientOf("${url}").request().fetch();
      const response = await fetch("${url}", { method: "POST", body: "ok", headers: { "content-length": "2" } });
      const isNodes = globalThis[dispatcher].constructor !== (await import("undici")).Agent;
      console.log(await response.text(), isNodes, [undefined, globalThis[dispatcher]].includes(before));`;
    expect(await runProgram(program)).toBe("ok true true");
  });

  test("ends when nobody waits for what is left", async () => {
    const http2 = await serveHttp2((stream, headers) => {
      if (headers[":path"] === "/") respond(stream, "ok");
      if (headers[":path"] !== "/unread") return;
      stream.respond();
      stream.write(plenty);
    });
    const http1 = await serve((request, res) => void (request.url === "/unread" && res.write(plenty)));
    const silent = await serveSockets(ignore);
    const program = `
      const options = { tls, http2: true, keepAlive: 600000 };
      const clients = [clientOf("${http2.url}", options), clientOf("${http1.url}", options)];
      console.log(await clients[0].request().receiveText(200).fetchValue());
      for (const client of clients) await client.request("unread").receiveStream(200).fetchValue();
      clients.push(clientOf("${silent.url.replace("http", "https")}", options));
      clients.push(clientOf("${http2.url}", { ...options, proxy: "${silent.url}" }));
      const outcomes = await Promise.all(clients.map((client) => client.request("stall").timeout(300).tryFetch()));
      console.log(outcomes.map(({ value }) => value.code).join());`;
    expect(await runProgram(program)).toBe("ok\ntimeout,timeout,timeout,timeout");
  });

  test("lives on while it waits for a stream that it had left unread", async () => {
    function trickle(stream) {
      stream.write(plenty);
      setTimeout(() => stream.end("2"), 600);
    }
    const http2 = await serveHttp2((stream) => trickle(stream, stream.respond()));
    const http1 = await serve((_, res) => trickle(res));
    const program = `
      for (const url of ["${http1.url}", "${http2.url}"]) {
        const request = clientOf(url, { tls, http2: true }).request();
        const body = await request.receiveStream(200).fetchValue();
        await new Promise((resolve) => setTimeout(resolve, 100));
        console.log((await new Response(body).text()).length);
      }`;
    expect(await runProgram(program)).toBe("500001\n500001");
  });
});
