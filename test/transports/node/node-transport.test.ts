import { once } from "node:events";
import { createServer } from "node:http";
import { createSecureServer } from "node:http2";
import { createServer as createTlsServer } from "node:https";
import { connect, createServer as createSocketServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { RestClient } from "restface";
import { nodeTransport } from "restface/node";
import { Agent } from "undici";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { selfSigned } from "../../support/certificates.js";
import { failure, listen, serve } from "../../support/server.js";
import { ownTransport } from "../../support/transports.js";

const identity = selfSigned("server");
const textFrom = (baseUrl, options) =>
  new RestClient({ baseUrl, transport: ownTransport(options) }).request().receiveText(200);
const serveTls = (options, callback) =>
  listen(
    createTlsServer({ ...identity, ...options }, (req, res) => res.end(callback(req))),
    "https",
  );
const times = (count, work) => Promise.all(Array.from({ length: count }, work));

afterEach(() => vi.unstubAllEnvs().unstubAllGlobals());

test("a plain call makes no Request, Response, Headers, AbortController or stream", async () => {
  const request = textFrom((await serve(() => ({ body: "ok" }))).url);
  await request.fetch();
  for (const name of ["Request", "Response", "Headers", "AbortController", "ReadableStream"])
    vi.stubGlobal(name, undefined);
  expect(await request.postJson(1).fetchValue()).toBe("ok");
});

test.each([
  [{ connections: 2 }, 2],
  [{ connections: 1, keepAlive: false }, 6],
])("with %j, six calls open %i connections", async (options, expected) => {
  const { url, server } = await serve();
  const onConnection = vi.fn();
  server.on("connection", onConnection);
  const request = textFrom(url, options);
  await times(6, () => request.fetch());
  expect(onConnection).toHaveBeenCalledTimes(expected);
});

test("keepAlive says how long an idle connection is kept", async () => {
  const { url, sockets, server } = await serve();
  server.keepAliveTimeout = 60_000;
  await textFrom(url, { keepAlive: 50 }).fetch();
  await vi.waitFor(() => expect(sockets.size).toBe(0), 3000);
});

test("pipelining sends requests before the first has its response", async () => {
  const { url, seen } = await serve(() => vi.waitUntil(() => seen.length === 3, 5000).then(() => ({ body: "ok" })));
  const request = textFrom(url, { connections: 1, pipelining: 3 });
  expect(await times(3, () => request.fetchValue())).toEqual(["ok", "ok", "ok"]);
});

test("a call that is aborted while queued ends at once and is never sent", async () => {
  let release = () => {};
  const { url, seen } = await serve(({ index }) =>
    index ? {} : new Promise((resolve) => (release = () => resolve({}))),
  );
  const request = textFrom(url, { connections: 1 });
  const first = request.fetch();
  await vi.waitUntil(() => seen.length);
  await failure(request.query({ queued: 1 }).fetch({ signal: AbortSignal.timeout(10) }), "aborted");
  release();
  await first;
  await request.fetch();
  expect(seen.map((sent) => sent.url)).toEqual(["/", "/"]);
});

test("a handshake that stalls is dropped when its call gives up, and the transport carries on", async () => {
  const { url, sockets } = await listen(
    createSocketServer((socket) => socket.resume()),
    "https",
  );
  const request = textFrom(url);
  const other = await serve(() => ({ body: "ok" }));
  const elsewhere = request.url((base) => base.resolve(other.url));
  await elsewhere.fetch();
  await failure(request.timeout(100).fetch(), "timeout");
  await vi.waitFor(() => expect(sockets.size).toBe(0));
  expect(await elsewhere.fetchValue()).toBe("ok");
});

test("layered codings are undone, and a body that ends inside its compression is a network error", async () => {
  const layered = brotliCompressSync(gzipSync("é".repeat(500_000)));
  const { url } = await serve(({ index }) => ({
    headers: { "content-encoding": "gzip, br" },
    body: index ? layered.subarray(0, -3) : layered,
  }));
  expect(await textFrom(url).fetchValue()).toHaveLength(500_000);
  await failure(textFrom(url).fetch(), "network");
});

test("close waits for calls under way, closes the connections and rejects new calls", async () => {
  const { client, sockets } = await serve(() => sleep(30, { body: "ok" }));
  const transport = nodeTransport();
  const request = client({ transport }).request().receiveText(200);
  const { send } = transport;
  const sent = new Promise((resolve) => {
    transport.send = (given) => {
      resolve();
      return send(given);
    };
  });
  const underWay = request.fetchValue();
  await sent;
  await transport.close();
  expect(await underWay).toBe("ok");
  await vi.waitFor(() => expect(sockets.size).toBe(0));
  await failure(request.fetch(), "usage");
});

test("the caller's dispatcher is used and left open, and its timeouts do not shorten ours", async () => {
  const dispatcher = new Agent({ headersTimeout: 1, bodyTimeout: 1 });
  onTestFinished(() => dispatcher.destroy());
  const dispatch = vi.spyOn(dispatcher, "dispatch");
  const { client } = await serve(() => sleep(1600, { body: "late" }));
  const transport = nodeTransport({ dispatcher });
  expect(await client({ transport }).request().receiveText(200).fetchValue()).toBe("late");
  await transport.close();
  expect([dispatch.mock.calls.length, dispatcher.closed, dispatcher.destroyed]).toEqual([1, false, false]);
});

test("a Unix socket is reached whatever the host", async () => {
  const socketPath = join(tmpdir(), `restface-${process.pid}.sock`);
  const server = createServer((req, res) => res.end(req.headers.host)).listen(socketPath);
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  expect(await textFrom("http://localhost:1", { socketPath }).fetchValue()).toBe("localhost:1");
});

test.each([[{ connections: 0 }], [{ proxy: "proxy:8080" }], [{ ca: "" }], [{ dispatcher: new Agent(), http2: true }]])(
  "a bad setting throws at once (%#)",
  (options) => failure(() => nodeTransport(options), "usage"),
);

describe("TLS", () => {
  test("a private authority is trusted only when given", async () => {
    const { url } = await serveTls({}, () => "ok");
    expect((await failure(textFrom(url).fetch(), "network")).message).toContain("self-signed");
    expect(await textFrom(url, { tls: { ca: identity.cert } }).fetchValue()).toBe("ok");
  });

  test("a client certificate is presented, and its key is never printed", async () => {
    const own = selfSigned("client");
    const { url } = await serveTls(
      { requestCert: true, ca: own.cert },
      (req) => req.socket.getPeerCertificate().subject.CN,
    );
    await failure(textFrom(url, { tls: { ca: identity.cert } }).fetch(), "network");
    expect(await textFrom(url, { tls: { ca: identity.cert, ...own } }).fetchValue()).toBe("client");
    expect(inspect(nodeTransport({ tls: own }), { depth: 9 })).not.toContain("KEY");
  });

  test("HTTP/2 is spoken on request, with uploads, streams, limits and resets", async () => {
    const server = createSecureServer({ ...identity, allowHTTP1: true }, (req, res) => {
      if (req.method === "PUT") req.pipe(res);
      else if (req.url === "/?reset=1") res.write("1", () => res.stream.close(2));
      else res.end(req.httpVersion);
    });
    const { url } = await listen(server, "https");
    const tls = { ca: identity.cert };
    expect(await textFrom(url, { tls }).fetchValue()).toBe("1.1");
    const client = new RestClient({ baseUrl: url, transport: ownTransport({ tls, http2: true, connections: 1 }) });
    expect(await times(5, () => client.request().receiveText(200).fetchValue())).toEqual(Array(5).fill("2.0"));
    const echoed = await client
      .request()
      .put()
      .stream(new Blob([Buffer.alloc(1e6)]))
      .receiveStream(200)
      .fetchValue();
    expect((await new Response(echoed).arrayBuffer()).byteLength).toBe(1e6);
    await failure(client.request().query({ reset: 1 }).fetch(), "network");
  });
});

describe("a proxy", () => {
  /** Tunnels to loopback ports only. */
  async function startProxy() {
    const tunnels = [];
    const forwarded = [];
    const server = createServer((req, res) => {
      forwarded.push(req.url);
      res.end();
    }).on("connect", (req, socket) => {
      tunnels.push({ target: req.url, authorization: req.headers["proxy-authorization"] });
      const upstream = connect(Number(req.url.split(":")[1]), "127.0.0.1", () =>
        socket.write("HTTP/1.1 200 OK\r\n\r\n"),
      );
      socket
        .on("error", () => {})
        .pipe(upstream)
        .on("error", () => {})
        .pipe(socket);
    });
    return { ...(await listen(server)), tunnels, forwarded };
  }

  test("tunnels TLS, and gets its own credentials", async () => {
    const { url } = await serveTls({}, (req) => `${req.headers["proxy-authorization"]}`);
    const proxy = await startProxy();
    const request = textFrom(url, { proxy: proxy.url.replace("//", "//a:b@"), tls: { ca: identity.cert } });
    expect(await request.fetchValue()).toBe("undefined");
    expect(proxy.tunnels).toEqual([{ target: new URL(url).host, authorization: "Basic YTpi" }]);
  });

  test("comes from the environment only on request, and NO_PROXY is obeyed", async () => {
    const [proxy, proxied, direct] = [await startProxy(), await serve(), await serve()];
    vi.stubEnv("http_proxy", proxy.url).stubEnv("no_proxy", new URL(direct.url).host);
    await textFrom(proxied.url).fetch();
    await textFrom(direct.url, { proxy: "env" }).fetch();
    expect(proxy.forwarded).toEqual([]);
    await textFrom(proxied.url, { proxy: "env" }).fetch();
    expect([proxy.forwarded, proxy.tunnels]).toEqual([[`${proxied.url}/`], []]);
  });
});
