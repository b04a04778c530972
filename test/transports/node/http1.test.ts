import { createServer } from "node:http";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { failure, serve } from "../../support/server.js";
import { clientOf, listenAndCount, serveSockets, times } from "./servers.js";

const ok = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
const goOn = "HTTP/1.1 100 Continue\r\n\r\n";

describe("a response", () => {
  test.each([
    goOn,
    goOn + goOn,
    `HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${goOn}`,
    "HTTP/1.0 100 Continue\r\nServer: old\r\n\r\n",
    `HTTP/1.1 103 Early Hints\r\nLink: ${"x".repeat(20_000)}\r\n\r\n`,
  ])("may follow interim ones, each time that its connection is used (%#)", async (interim) => {
    const { url, count } = await serveSockets((socket) =>
      socket.on("data", () => socket.write(interim + ok)).write(interim + ok),
    );
    const request = clientOf(url).request().receiveText(200);
    expect([await request.fetchValue(), await request.fetchValue(), count.connections]).toEqual(["ok", "ok", 1]);
  });

  test("may come a byte at a time after 100 Continue", async () => {
    const { url } = await serveSockets(async (socket) => {
      for (const byte of goOn + ok) await sleep(1, socket.write(byte));
    });
    expect(await clientOf(url).request().postJson(1).receiveText(200).fetchValue()).toBe("ok");
  });

  test("keeps a body that looks like an interim response", async () => {
    const { url } = await serve((_, res) => {
      res.writeHead(200, { "content-length": goOn.length }).flushHeaders();
      setTimeout(() => res.end(goOn), 20);
    });
    expect(await clientOf(url).request().receiveText(200).fetchValue()).toBe(goOn);
  });

  test.each([
    ["an interim one alone", goOn],
    ["a switch of protocols", "HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n"],
    [
      "a chunked body that is truncated",
      "HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n",
    ],
    ["a head of 300 kB", `HTTP/1.1 200 OK\r\nA: ${"x".repeat(300_000)}\r\n\r\n`],
  ])("is not %s", async (_, bytes) => {
    const { url } = await serveSockets((socket) => socket.end(bytes));
    await failure(clientOf(url).request().receiveText(200).fetch(), "network");
  });

  test.each([22_000, 200_000])("may have %i bytes of headers", async (size) => {
    const { url } = await serve(() => ({ headers: { policy: "x".repeat(size) } }));
    expect((await clientOf(url).request().fetchResponse()).header("policy")).toHaveLength(size);
  });

  test("that comes early and says yes does not truncate the upload", async () => {
    let received = 0;
    const server = createServer((req, res) => {
      res.end("ok");
      req.on("data", (chunk) => (received += chunk.length));
    });
    const request = clientOf((await listenAndCount(server)).url).request();
    await request
      .put()
      .bytes(Buffer.alloc(2 ** 24))
      .fetch();
    await vi.waitFor(() => expect(received).toBe(2 ** 24), 10_000);
  });

  test("that comes early and says no frees the connection of the upload", async () => {
    const { url } = await serveSockets((socket, index) => {
      socket.pause().write(index ? ok : "HTTP/1.1 413 Too Large\r\nContent-Length: 0\r\n\r\n");
    });
    const request = clientOf(url, { connections: 1, keepAlive: 60_000 }).request();
    expect(
      (
        await request
          .put()
          .bytes(Buffer.alloc(2 ** 25))
          .fetchResponse()
      ).status,
    ).toBe(413);
    expect(await request.receiveText(200).fetchValue()).toBe("ok");
  });

  test("is a network error when the server resets an upload without one", async () => {
    const { url } = await serveSockets((socket) => socket.resetAndDestroy());
    const source = Readable.from(Array(512).fill(Buffer.alloc(65_536)));
    await failure(clientOf(url).request().put().stream(source).fetch(), "network");
    await vi.waitFor(() => expect(source.destroyed).toBe(true));
  });
});

describe("with pipelining", () => {
  /** Responds with the path, in two parts. The path `/held` waits before its head or its end until `release` is called. */
  async function start(holds) {
    let release: () => void;
    const released = new Promise((resolve) => (release = resolve));
    const server = await serve(async ({ url }, res) => {
      if (url === "/held" && holds === "head") await released;
      res.write(url);
      if (url === "/held") await released;
      res.end(url);
    });
    const client = clientOf(server.url, { connections: 1, pipelining: 4 });
    const get = (name, options) => client.request(name).receiveText(200).fetchValue(options);
    const arrived = (count) => vi.waitUntil(() => server.seen.length >= count, 5000);
    return { ...server, client, get, release, arrived };
  }

  describe.each(["head", "end"])("while one call waits for its %s", (holds) => {
    test.each([0, 1, 2])("an abort of call %i leaves the others their own responses", async (position) => {
      const { get, release, arrived } = await start(holds);
      const controller = new AbortController();
      const names = ["held", "b", "c"];
      const calls = names.map((name, index) =>
        get(name, index === position ? controller : {}).catch(({ code }) => code),
      );
      await arrived(3);
      controller.abort();
      await calls[position];
      if (position) release();
      expect(await Promise.all(calls)).toEqual(names.map((name) => `/${name}/${name}`).with(position, "aborted"));
      expect(await get("d")).toBe("/d/d");
    });

    test("its timeout leaves the others their own responses", async () => {
      const { client, get } = await start(holds);
      const held = failure(client.request("held").timeout(300).fetch(), "timeout");
      expect(await Promise.all([get("b"), get("c"), held])).toMatchObject(["/b/b", "/c/c", {}]);
    });
  });

  test("a POST or a stream has a connection to itself", async () => {
    const { client, get, seen, release, arrived } = await start("head");
    const calls = [get("held"), client.request("post").post().receiveText(200).fetchValue()];
    calls.push(client.request("stream").receiveStream(200).fetchValue().then(text));
    await arrived(1);
    await sleep(100);
    expect(seen).toHaveLength(1);
    release();
    expect(await Promise.all(calls)).toEqual(["/held/held", "/post/post", "/stream/stream"]);
  });

  test.each([
    ["closes after one response", (socket) => socket.end(ok)],
    ["says 100 Continue to each", (socket) => socket.write((goOn + ok).repeat(2))],
  ])("a server that %s loses no call", async (_, handle) => {
    const request = clientOf((await serveSockets(handle)).url, { connections: 1, pipelining: 3 }).request();
    expect(await times(3, () => request.receiveText(200).fetchValue())).toEqual(["ok", "ok", "ok"]);
  });

  test("calls that are aborted at random leave all others their own responses", async () => {
    const { url } = await serve(({ url, index }) => sleep(index % 4, { body: url.repeat(2000) }));
    const client = clientOf(url, { connections: 3, pipelining: 4 });
    const wrong = await times(300, async (index) => {
      const signal = index % 5 ? undefined : AbortSignal.timeout(index);
      const { value } = await client.request(index).receiveText(200).tryFetch({ signal });
      return value === `/${index}`.repeat(2000) || (signal && value.code === "aborted") ? [] : [index];
    });
    expect(wrong.flat()).toEqual([]);
  });
});
