import { once } from "node:events";
import { createServer } from "node:http";
import { createSecureServer } from "node:http2";
import { createServer as createTlsServer } from "node:https";
import { createServer as createSocketServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { serve } from "../../support/server.js";
import { clientOf, identity, ignore, listenAndCount, respond, serveHttp2, times, tls } from "./servers.js";

describe.each([{}, { connections: 1 }, { http2: true }, { http2: true, connections: 1 }])("with %j", (options) => {
  /** `delayOf(index)` says how long each handshake is held up. */
  async function start(delayOf) {
    const secure = createSecureServer({ ...identity, allowHTTP1: true }, (_, res) => res.end("ok"));
    let index = 0;
    const front = createSocketServer({ pauseOnConnect: true }, (socket) => {
      const delay = delayOf(index++);
      if (delay < Infinity) setTimeout(() => socket.destroyed || secure.emit("connection", socket), delay);
    });
    const { url, count } = await listenAndCount(front, "https");
    const client = clientOf(url, { tls, ...options }, { timeout: Infinity });
    return { request: client.request().receiveText(200), count };
  }
  async function amidAborts(request, call) {
    const aborting = setInterval(() => request.tryFetch({ signal: AbortSignal.timeout(60) }), 5);
    onTestFinished(() => clearInterval(aborting));
    return await call;
  }

  test("a handshake that stalls does not stop the origin", async () => {
    const { request } = await start((index) => (index < 2 ? Infinity : 0));
    expect(await amidAborts(request, request.fetchValue())).toBe("ok");
  });

  test("a call gets a slow connection while others keep aborting", async () => {
    const { request } = await start(() => 400);
    expect(
      await amidAborts(
        request,
        sleep(50).then(() => request.fetchValue()),
      ),
    ).toBe("ok");
  });

  if (!options.connections) return;
  test("a slow handshake is not dropped while its calls wait", async () => {
    const { request, count } = await start(() => 1300);
    expect([await request.fetchValue(), count.connections]).toEqual(["ok", 1]);
  });
});

describe("a TLS session that the server cannot resume", () => {
  const requestTo = async (server) =>
    clientOf((await listenAndCount(server, "https")).url, { tls, keepAlive: false })
      .request()
      .receiveText(200);

  test("loses no call if it fails the handshake", async () => {
    const server = createTlsServer({ ...identity, maxVersion: "TLSv1.2" }, (_, res) => res.end("ok"));
    const request = await requestTo(server);
    const sizes = [];
    const [accept] = server.listeners("connection");
    server.off("connection", accept).on("connection", (socket) =>
      socket.once("readable", () => {
        const hello = socket.read();
        // A hello that carries a session is longer than the first.
        sizes.push(hello.length);
        if (hello.length > sizes[0]) return socket.destroy();
        socket.unshift(hello);
        accept.call(server, socket);
      }),
    );
    for (let count = 0; count < 3; count++) expect(await request.fetchValue()).toBe("ok");
    expect(sizes).toHaveLength(5);
  });

  test("is dropped if the server closes after the handshake", async () => {
    const server = createTlsServer(identity, ({ socket }, res) =>
      socket.isSessionReused() ? res.destroy() : res.end("ok"),
    );
    const request = await requestTo(server);
    const statuses = [];
    for (let count = 0; count < 3; count++) statuses.push((await request.tryFetch()).status);
    expect(statuses).toEqual([200, "failed", 200]);
  });
});

test.each([
  ["at once", 0, undefined],
  ["after a while", 30, undefined],
  ["over several connections", 30, { settings: { maxConcurrentStreams: 20 } }],
])("a server that works on 10 streams %s and refuses the rest loses no call", async (_, delay, serverOptions) => {
  let working = 0;
  const { client } = await serveHttp2(
    async (stream, headers) => {
      if (working === 10) return stream.close(7);
      working++;
      await sleep(delay);
      working--;
      respond(stream, headers[":path"]);
    },
    { maxSessionRejectedStreams: 100_000, streamResetBurst: 100_000, ...serverOptions },
  );
  const own = client();
  const paths = await times(200, (index) => own.request(index).post().receiveText(200).fetchValue());
  expect(paths).toEqual(paths.map((_, index) => `/${index}`));
});

test.each([true, false])(
  "a burst on a Unix socket with a short backlog loses no call (keepAlive: %s)",
  async (keepAlive) => {
    const socketPath = join(tmpdir(), `restface-backlog-${process.pid}.sock`);
    const server = createServer((_, res) => res.end("ok")).listen({ path: socketPath, backlog: 5 });
    onTestFinished(() => server.close(ignore).closeAllConnections());
    await once(server, "listening");
    const request = clientOf("http://localhost:1", { socketPath, keepAlive }).request().post().receiveText(200);
    expect(await times(50, () => request.fetchValue())).toEqual(Array(50).fill("ok"));
  },
);

describe("with setImmediate", () => {
  async function connectionsOfCalls() {
    const { url, server } = await serve(({ text }) => ({ body: text }));
    const onConnection = vi.fn();
    server.on("connection", onConnection).keepAliveTimeout = 600_000;
    const request = clientOf(url).request().post().receiveText(200);
    for (const text of "abc") expect(await request.text(text).fetchValue()).toBe(text);
    expect(await request.stream(new Blob(["d"])).fetchValue()).toBe("d");
    return onConnection.mock.calls.length;
  }

  test("faked, one call after another ends", async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    await connectionsOfCalls();
  });

  test("wrapped, the connection is kept", async () => {
    const real = setImmediate;
    vi.stubGlobal("setImmediate", (...parameters) => real(...parameters));
    onTestFinished(() => void vi.unstubAllGlobals());
    expect(await connectionsOfCalls()).toBe(1);
  });
});
