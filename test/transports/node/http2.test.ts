import { once } from "node:events";
import { createSecureServer } from "node:http2";
import { createServer } from "node:https";
import { Readable } from "node:stream";
import { buffer, text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { collect, failure, listen } from "../../support/server.js";
import { ownTransport } from "../../support/transports.js";
import { clientOf, identity, ignore, respond, serveFrames, serveHttp2, times, tls } from "./servers.js";

const mebibyte = 2 ** 20;
const echo = (stream) => buffer(stream).then((body) => respond(stream, body), ignore);
const textOf = (client) => client.request().receiveText(200);
function complete(peer, body = "ok") {
  peer.head();
  peer.data(body, true);
}

describe("a response", () => {
  test.each([60_000, 3 * mebibyte])("of %i bytes that ends with trailers is whole for a slow reader", async (size) => {
    const { client } = await serveHttp2((stream) => {
      stream.respond({ ":status": 200 }, { waitForTrailers: true });
      stream.on("wantTrailers", () => stream.sendTrailers({ checksum: "1" })).end(Buffer.alloc(size));
    });
    const body = await client().request().receiveStream(200).fetchValue();
    await sleep(50);
    let read = 0;
    for await (const chunk of body) read += await sleep(1, chunk.length);
    expect(read).toBe(size);
  });

  test.each([0, 1, 2, 5, 7, 8, 11, 13, 99])("that is reset with code %i is a network error", async (code) => {
    const { client } = await serveFrames((peer, index) => {
      if (index < 4) peer.head(index % 2 ? { "content-length": 9 } : {});
      if (index < 4) peer.data("123");
      peer.reset(index < 4 ? code : 0);
    });
    const request = client().request();
    for (const _ of ["unsized", "sized"]) await failure(request.receiveText(200).fetch(), "network");
    for (const _ of ["unsized", "sized"]) {
      const reader = (await request.receiveStream(200).fetchValue()).getReader();
      expect((await reader.read()).value).toHaveLength(3);
      await failure(reader.read(), "network");
    }
    await failure(request.fetch(), "network");
  });

  test.each([
    ["closes", (peer) => peer.socket.end()],
    ["goes away with an error", (peer) => peer.goAway(peer.id, 2)],
    ["ends it short of its length", (peer) => peer.data("", true), { "content-length": 9 }],
    ["sends more than its length", (peer) => peer.data("4", true), { "content-length": 3 }],
  ])("whose server %s is a network error, and the next call works", async (_, truncate, headers) => {
    const { client } = await serveFrames((peer, index) => {
      if (index) return complete(peer);
      peer.head(headers);
      peer.data("123");
      truncate(peer);
    });
    const request = textOf(client());
    await failure(request.fetch(), "network");
    expect(await request.fetchValue()).toBe("ok");
  });

  test.each([
    ["a reset", (peer) => peer.reset(8)],
    ["the connection's end", (peer) => peer.socket.end()],
  ])("that is whole survives %s before it is read", async (_, after) => {
    const { client } = await serveFrames((peer) => {
      peer.head();
      for (const last of [false, false, true]) peer.data("x".repeat(10_000), last);
      after(peer);
    });
    const body = await client().request().receiveStream(200).fetchValue();
    await sleep(100);
    expect(await text(body)).toHaveLength(30_000);
  });

  test("follows any interim ones", async () => {
    const { client } = await serveFrames((peer) => {
      for (const status of [100, 103]) peer.head({ ":status": status });
      complete(peer);
    });
    expect(await textOf(client()).fetchValue()).toBe("ok");
  });

  test("may state a length as a 304, but as a 204 that is an error that says so", async () => {
    const { client } = await serveFrames((peer, index) =>
      peer.head({ ":status": index ? 204 : 304, "content-length": 42 }, true),
    );
    const request = client().request();
    expect((await request.fetchResponse()).status).toBe(304);
    expect((await failure(request.fetch(), "network")).message).toContain("204 with a Content-Length");
  });

  test("has its header bytes and repeats as on HTTP/1.1, however many", async () => {
    const server = createSecureServer({ ...identity, allowHTTP1: true }, (req, res) => {
      if (req.url !== "/") return res.end(Buffer.from(`${req.url} ${req.headers["x-sent"]}`));
      const many = Array.from({ length: 300 }, (_, index) => `cookie${index}=${"x".repeat(70)}`);
      res.writeHead(302, {
        location: Buffer.from("/café").toString("latin1"),
        "set-cookie": many,
        "x-two": ["é", "b"],
      });
      res.end();
    });
    const { url } = await listen(server, "https");
    for (const http2 of [false, true]) {
      const hops = [];
      const watch = { name: "watch", handle: async (sent, next) => hops[hops.push(await next(sent)) - 1] };
      const request = textOf(clientOf(url, { tls, http2 })).header("x-sent", "é").use(watch);
      expect(await request.fetchValue()).toBe("/caf%C3%A9 é");
      expect([hops[0].headers.getSetCookie().length, hops[0].header("x-two")]).toEqual([300, "é, b"]);
    }
  });

  test("is decompressed, unless the request says not to", async () => {
    const body = gzipSync("é".repeat(mebibyte));
    const { client } = await serveHttp2((stream) => respond(stream, body, { "content-encoding": "gzip" }));
    const request = client().request().receiveStream(200);
    expect(await text(await request.fetchValue())).toHaveLength(mebibyte);
    expect((await buffer(await request.decompress(false).fetchValue())).equals(body)).toBe(true);
  });

  test("that falls silent runs into idleTimeout, which cancels its stream alone", async () => {
    const closed = vi.fn();
    const { client, count } = await serveHttp2((stream, headers) => {
      if (headers[":path"] === "/") return respond(stream, "ok");
      stream.on("close", () => closed(stream.rstCode)).respond();
      stream.write("1");
    });
    const own = client({}, { idleTimeout: 50 });
    await failure(collect(await own.request("silent").receiveStream(200).fetchValue()), "timeout");
    await vi.waitFor(() => expect(closed).toHaveBeenCalledWith(8));
    expect([await textOf(own).fetchValue(), count.connections]).toEqual(["ok", 1]);
  });

  test("that is not read slows its sender, and no other call", async () => {
    let sent = 0;
    const { client } = await serveHttp2(
      (stream, headers) => {
        if (headers[":path"] === "/") return respond(stream, "ok");
        stream.respond();
        new Readable({
          read: function () {
            this.push(Buffer.alloc(mebibyte, sent++));
          },
        }).pipe(stream);
      },
      { maxSessionMemory: 1000 },
    );
    const own = client({ connections: 1 });
    const bodies = await times(20, () => own.request("endless").receiveStream(200).fetchValue());
    await sleep(300);
    expect(await textOf(own).fetchValue()).toBe("ok");
    expect(sent).toBeLessThan(20 * 6);
    for (const body of bodies) await body.cancel();
  });
});

describe("a request", () => {
  test.each(["DELETE", "OPTIONS", "POST", "PROPFIND"])("with the method %s carries its body", async (method) => {
    const { client } = await serveHttp2(async (stream, headers) => {
      respond(stream, `${headers["content-length"]} ${await text(stream)}`);
    });
    const request = textOf(client()).method(method);
    expect(await request.json({ a: 1 }).fetchValue()).toBe('7 {"a":1}');
    expect(await request.stream(Readable.from(["a", "b"])).fetchValue()).toBe("undefined ab");
    expect(await request.text("").fetchValue()).toBe(method.startsWith("P") ? "0 " : "undefined ");
  });

  test.each([
    ["te", "trailers", "trailers"],
    ["te", "gzip", "undefined"],
    ["connection", "close", "undefined"],
    ["proxy-connection", "keep-alive", "undefined"],
    ["http2-settings", "AA", "undefined"],
  ])("with %s: %s arrives with %s", async (name, value, expected) => {
    const { client } = await serveHttp2((stream, headers) => respond(stream, `${headers[name]}`));
    expect(await textOf(client()).header(name, value).fetchValue()).toBe(expected);
  });

  test.each([
    ["a line break", { a: "1\r\nb: 2" }],
    ["a bad name", { "a b": "1" }],
    ["a made-up pseudo-header", { ":a": "1" }],
    ["200 kB", { a: "x".repeat(200_000) }],
  ])("whose middleware sets headers with %s fails alone", async (_, headers) => {
    const { client } = await serveHttp2((stream) => sleep(20).then(() => respond(stream, "ok")));
    const request = textOf(client());
    const spoil = { name: "spoil", handle: (sent, next) => next({ ...sent, headers }) };
    const outcomes = await Promise.all([request.tryFetch(), request.use(spoil).tryFetch(), request.tryFetch()]);
    expect(outcomes.map(({ status }) => status)).toEqual([200, "failed", 200]);
  });

  test("whose source fails never arrives as a whole body", async () => {
    const ends = [];
    const { client } = await serveHttp2((stream) => stream.resume().on("close", () => ends.push(stream.rstCode)));
    async function* source() {
      yield "a";
      await sleep(50);
      throw new Error("disk");
    }
    await failure(client().request().put().stream(source).fetch(), "usage");
    await vi.waitFor(() => expect(ends).toEqual([2]));
  });

  test("that is not read slows its source, and a timeout closes that", async () => {
    const { client } = await serveHttp2(ignore);
    let read = 0;
    const source = new Readable({ read: () => source.push(Buffer.alloc(mebibyte, read++)) });
    await failure(client().request().put().stream(source).timeout(1000).fetch(), "timeout");
    expect(read).toBeLessThan(8);
    await vi.waitFor(() => expect(source.destroyed).toBe(true));
  });

  test.each([0, 8, undefined])("gets a response that comes before its body is read (reset: %s)", async (code) => {
    const { client } = await serveFrames((peer) => {
      peer.head({ ":status": 413 });
      peer.data("too large", true);
      if (code !== undefined) peer.reset(code);
    });
    const request = client().request().put().receiveText(413);
    const bytes = Buffer.alloc(32 * mebibyte);
    for (const sent of [request.bytes(bytes), request.stream(Readable.from([bytes])), request.bytes(bytes)]) {
      expect((await sent.fetchResource()).value).toBe("too large");
    }
  });
});

describe("a connection", () => {
  test.each([{}, { connections: 1 }])("carries 20 calls at once with %j", async (options) => {
    const streams = [];
    const { client, count } = await serveHttp2((stream, headers) => {
      if (streams.push([stream, headers[":path"]]) === 20) for (const each of streams) respond(...each);
    });
    const own = client(options);
    const paths = await times(20, (index) => own.request(index).receiveText(200).fetchValue());
    expect([paths, count.connections]).toEqual([paths.map((_, index) => `/${index}`), 1]);
  });

  test("keeps to the server's limit of streams, and a burst uses few", async () => {
    const { client, count } = await serveHttp2(echo, { settings: { maxConcurrentStreams: 5 } });
    const request = textOf(client({ connections: 2 }));
    const bodies = await times(300, (index) => request.postJson(index).fetchValue());
    expect(bodies).toEqual(bodies.map((_, index) => `${index}`));
    expect(count.connections).toBeLessThanOrEqual(2);
  });

  test("that is full of streams starves no call", async () => {
    const { client } = await serveHttp2(
      (stream, headers) => (headers[":path"] === "/" ? respond(stream, "ok") : stream.respond()),
      { settings: { maxConcurrentStreams: 2 } },
    );
    const own = client();
    await times(20, () => own.request("events").receiveStream(200).fetchValue());
    expect(await textOf(own).fetchValue()).toBe("ok");
  });

  test.each([50, false])("is closed when idle with keepAlive %s", async (keepAlive) => {
    const { client, sockets } = await serveHttp2(echo);
    await textOf(client({ keepAlive })).fetch();
    await vi.waitFor(() => expect(sockets.size).toBe(0), 3000);
  });

  test("is closed with its transport", async () => {
    const { url, sockets } = await serveHttp2(echo);
    const transport = ownTransport({ tls, http2: true, keepAlive: 60_000 });
    await textOf(clientOf(url, {}, { transport })).fetch();
    await transport.close();
    await vi.waitFor(() => expect(sockets.size).toBe(0), 3000);
  });

  test("that has gone silent is replaced", async () => {
    let dead: unknown;
    const { client } = await serveFrames((peer) => {
      dead ??= peer.socket;
      if (peer.socket !== dead) complete(peer);
    });
    const request = textOf(client({ keepAlive: 60_000 })).timeout(300);
    await vi.waitFor(async () => expect(await request.fetchValue()).toBe("ok"), 15_000);
  });

  test("is HTTP/1.1, and one of many, where the server has nothing else", async () => {
    const held = [];
    const server = createServer(identity, (_, res) => held.push(res) === 8 && held.map((each) => each.end("ok")));
    const request = textOf(clientOf((await listen(server, "https")).url, { tls, http2: true }));
    expect(await times(8, () => request.fetchValue())).toEqual(Array(8).fill("ok"));
  });
});

describe("a server that goes away", () => {
  test("finishes the calls that it took, and gets none of them twice", async () => {
    const taken = [];
    const { client, count, sockets } = await serveHttp2(async (stream, headers) => {
      if (taken.push(headers[":path"]) === 5) stream.session.close();
      await sleep(100);
      respond(stream, headers[":path"]);
    });
    const own = client();
    const post = (index) => own.request(index).post().receiveText(200).fetchValue();
    const early = times(5, post);
    await vi.waitUntil(() => taken.length === 5, { interval: 1, timeout: 5000 });
    const paths = ["/0", "/1", "/2", "/3", "/4", "/5"];
    expect([await post(5), await early]).toEqual(["/5", paths.slice(0, 5)]);
    expect([taken, count.connections]).toEqual([paths, 2]);
    await vi.waitFor(() => expect(sockets.size).toBe(1));
  });

  test.each([0, 11])("with code %i gets the calls that it did not take again, and no other", async (code) => {
    const peers = [];
    const { client } = await serveFrames((peer, index) => {
      if (index > 2) return complete(peer, "again");
      if (peers.push(peer) < 3) return;
      peer.goAway(peers[0].id, code);
      complete(peers[0], "first");
    });
    const request = textOf(client()).postJson(1);
    const [first, ...others] = await times(3, () => request.tryFetch());
    expect([first.status, ...others.map(({ value }) => value)]).toEqual([code ? "failed" : 200, "again", "again"]);
  });

  test("in two steps, or as its first word, loses no call and gets none twice", async () => {
    const taken = [];
    const { client, server } = await serveHttp2((stream, headers) => {
      if (taken.push(headers[":path"]) % 25 === 0) stream.session.goaway(0, 2 ** 31 - 1);
      respond(stream, "ok");
    });
    server.once("session", (session) => session.close());
    const own = client();
    await times(20, async (lane) => {
      for (let index = 0; index < 20; index++) await own.request(lane, index).post().receiveText(200).fetchValue();
    });
    expect([taken.length, new Set(taken).size]).toEqual([400, 400]);
  });

  test("without a word gets no call again", async () => {
    const requests = vi.fn((peer) => peer.socket.destroy());
    const { client } = await serveFrames(requests);
    await failure(client().request().postJson(1).fetch(), "network");
    expect(requests).toHaveBeenCalledTimes(1);
  });

  test.each([
    ["refuses each stream", (peer) => peer.reset(7)],
    ["takes nothing on each connection", (peer) => peer.goAway(0)],
  ])("or %s is not asked for ever", async (_, refuse) => {
    const requests = vi.fn(refuse);
    const { client } = await serveFrames(requests);
    expect((await failure(client().request().fetch(), "network")).message).toContain("refused the request 11 times");
    expect(requests).toHaveBeenCalledTimes(11);
  });
});

describe("a refused request", () => {
  /** Refuses the first two streams, each after reading this many bytes. */
  function serveRefusing(bytes) {
    let refusals = 0;
    return serveHttp2((stream) => {
      if (refusals++ >= 2) return echo(stream);
      let read = 0;
      stream.on("data", (chunk) => {
        read += chunk.length;
        if (read >= bytes) stream.close(7);
      });
    });
  }
  const body = Buffer.from(Array.from({ length: 3 * mebibyte }, (_, index) => index % 251));
  async function* inOneBuffer() {
    const reused = Buffer.alloc(65_536);
    for (let offset = 0; offset < body.length; offset += reused.length) {
      body.copy(reused, 0, offset);
      yield reused;
    }
  }

  test.each([
    ["bytes", (request) => request.bytes(body), 2 * mebibyte],
    ["a Blob", (request) => request.stream(new Blob([body])), 2 * mebibyte],
    ["a stream that opens once", (request) => request.stream(inOneBuffer()), 100_000],
  ])("is sent again with all of %s", async (_, withBody, bytes) => {
    const { client } = await serveRefusing(bytes);
    const echoed = await withBody(client().request().post()).receiveStream(200).fetchValue();
    expect((await buffer(echoed)).equals(body)).toBe(true);
  });

  test("fails, and closes its source, when too much of such a stream is gone", async () => {
    const { client } = await serveRefusing(2 * mebibyte);
    const source = Readable.from([body]);
    const closed = once(source, "close").catch(ignore);
    expect((await failure(client().request().post().stream(source).fetch(), "network")).message).toContain("only once");
    await closed;
  });
});
