import { createServer } from "node:http";
import { createServer as createSocketServer } from "node:net";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { jsonLines, RestClient } from "restface";
import { describe, expect, test, vi } from "vitest";
import { collect, failure, listen, serve, serveInTurn } from "../support/server.js";
import { transports } from "../support/transports.js";

const mebibyte = 2 ** 20;
const stall = (headers) => (_, res) => void res.writeHead(200, headers).write("12345");

describe.each(transports)("the %s transport", (_, makeTransport) => {
  async function start(handle, config) {
    const server = await serve(handle);
    return { ...server, request: server.client({ transport: makeTransport(), ...config }).request() };
  }
  async function startRaw(text, config) {
    const { url } = await listen(
      createSocketServer((socket) => socket.on("error", () => {}).once("data", () => socket.end(text))),
    );
    return new RestClient({ baseUrl: url, transport: makeTransport(), ...config }).request();
  }
  const closes = (sockets) => {
    const open = [...sockets];
    return () => vi.waitFor(() => expect(open.filter((socket) => !socket.destroyed)).toEqual([]), 5000);
  };

  describe("messages", () => {
    test.each(["DELETE", "PATCH", "PROPFIND"])("%s carries a body", async (method) => {
      const { request, seen } = await start();
      await request.method(method.toLowerCase()).text("é").fetch();
      expect(seen[0]).toMatchObject({ method, text: "é", headers: { "content-length": "2" } });
    });

    test("a POST without a body has a length of 0 and no type", async () => {
      const { request, seen } = await start();
      await request.post().fetch();
      expect([seen[0].headers["content-length"], seen[0].headers["content-type"]]).toEqual(["0", undefined]);
    });

    test.each(["if-none-match", "if-modified-since"])(
      "%s comes without no-cache, which rules out a 304",
      async (name) => {
        const { request, seen } = await start();
        await request.header(name, "x").fetch();
        await request.headers({ [name]: "x", "cache-control": "no-cache" }).fetch();
        expect(seen.map(({ headers }) => headers["cache-control"] === "no-cache")).toEqual([false, true]);
      },
    );

    test.each([5, 5000, 500_000])("a body of %i bytes is handed out in a plain buffer of its own", async (size) => {
      const { request } = await start(() => ({ body: "x".repeat(size) }));
      const raw = { name: "raw", mediaTypes: ["a/b"], deserialize: (body) => ({ ...body }).bytes };
      const [response, { value }] = await request.receive().as(raw, 200).fetch();
      const { value: chunk } = await (await request.fetchResponse()).stream().getReader().read();
      for (const bytes of [value, await response.bytes(), (await request.fetchResponse()).body, chunk]) {
        expect([bytes.constructor, bytes.buffer.byteLength]).toEqual([Uint8Array, size]);
      }
      for await (const part of await request.receiveStream(200).fetchValue()) {
        expect([part.constructor, part.buffer.byteLength]).toEqual([Uint8Array, part.length]);
      }
    });

    test("repeated headers are all there, and cookies stay apart", async () => {
      const cookies = ["a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT", "b=2"];
      const { request } = await start(() => ({ headers: { "set-cookie": cookies, "X-Many": ["1", "é"] } }));
      const response = await request.fetchResponse();
      expect([response.header("X-MANY"), response.headers.get("x-many")]).toEqual(["1, é", "1, é"]);
      expect(response.headers.getSetCookie()).toEqual(cookies);
    });

    test("redirects are left to the client", async () => {
      const { client, url } = await serveInTurn({ status: 307, headers: { location: "/b" } }, ({ body }) => ({ body }));
      const hops = [];
      const watch = { name: "watch", handle: (request, next) => hops.push(request.url) && next(request) };
      const request = client({ transport: makeTransport() }).request("a").use(watch).post().text("x");
      expect([await request.receiveText(200).fetchValue(), hops]).toEqual(["x", [`${url}/a`, `${url}/b`]]);
    });

    test("early hints are skipped, and a body may end with its connection", async () => {
      const request = await startRaw("HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\nConnection: close\r\n\r\nall");
      expect(await request.receiveText(200).fetchValue()).toBe("all");
    });

    test("a URL that middleware left unencoded is sent as fetch would", async () => {
      const { request, seen } = await start();
      await request.use({ name: "raw", handle: (sent, next) => next({ ...sent, url: `${sent.url}a b/é#c` }) }).fetch();
      expect(seen[0].url).toBe("/a%20b/%C3%A9");
    });
  });

  describe("compression", () => {
    const text = "é".repeat(200_000);
    test.each([
      ["gzip", gzipSync],
      ["x-gzip", gzipSync],
      ["deflate", deflateSync],
      ["deflate", deflateRawSync],
      ["br", brotliCompressSync],
      ["utf-8", Buffer.from],
    ])("%s is read, whole and as a stream (%#)", async (coding, compress) => {
      const { request } = await start(() => ({ headers: { "content-encoding": coding }, body: compress(text) }));
      expect(await request.receiveText(200).fetchValue()).toBe(text);
      expect(await new Response(await request.receiveStream(200).fetchValue()).text()).toBe(text);
    });

    test("HEAD may name a coding and a length past the limit", async () => {
      const headers = { "content-encoding": "gzip", "content-length": 5000 };
      const { request } = await start(() => ({ headers }), { maxBodyBytes: 10 });
      expect(await request.head().receiveText(200).fetchValue()).toBe("");
    });

    test("a corrupt body is a network error", async () => {
      const { request } = await start(() => ({ headers: { "content-encoding": "gzip" }, body: "not gzip at all" }));
      await failure(request.fetch(), "network");
    });
  });

  describe("limits", () => {
    test("a body of exactly maxBodyBytes is read", async () => {
      const { request } = await start(() => ({ body: "12345" }), { maxBodyBytes: 5 });
      expect(await request.receiveText(200).fetchValue()).toBe("12345");
    });

    test.each([
      ["announced", { "content-length": 100 }],
      ["chunked", {}],
    ])("a longer %s one is a limit error as it arrives", async (_, headers) => {
      let closed = async () => expect.unreachable();
      const { request, sockets } = await start(
        (sent, res) => {
          closed = closes(sockets);
          stall(headers)(sent, res);
        },
        { maxBodyBytes: 4 },
      );
      expect((await failure(request.fetch(), "limit")).response.status).toBe(200);
      await closed();
    });

    test("so is one that is small on the wire", async () => {
      const body = gzipSync(Buffer.alloc(64 * mebibyte));
      const { request } = await start(() => ({ headers: { "content-encoding": "gzip" }, body }), {
        maxBodyBytes: mebibyte,
      });
      await failure(request.fetch(), "limit");
    });
  });

  describe("failures", () => {
    test.each([
      ["a head", () => {}],
      ["a body", stall()],
    ])("the timeout covers %s that stalls", async (_, handle) => {
      const { request } = await start(handle);
      expect((await failure(request.timeout(100).fetch(), "timeout")).message).toContain("100 ms");
    });

    test.each([Infinity, 2 ** 32])("a timeout of %d does not fire at once", async (timeout) => {
      const { request } = await start(() => sleep(20, { body: "late" }), { timeout });
      expect(await request.receiveText(200).fetchValue()).toBe("late");
    });

    test("an abort is not a timeout, and carries its reason", async () => {
      const controller = new AbortController();
      const { request, seen } = await start(() => controller.abort("enough"));
      expect((await failure(request.fetch(controller), "aborted")).cause).toBe("enough");
      await failure(request.fetch(controller), "aborted");
      expect(seen).toHaveLength(1);
    });

    test.each([
      ["before the head", ""],
      ["inside a sized body", "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n123"],
      ["inside a sized body that closes", "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 9\r\n\r\n123"],
      ["inside a chunked body", "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n3\r\n123\r\n"],
      ["by something that is not HTTP", "SSH-2.0\r\n"],
    ])("a connection that closes %s is a network error", async (_, text) => {
      await failure((await startRaw(text, { timeout: 5000 })).receive().asJson(200).fetch(), "network");
    });

    test("a refused connection names its cause", async () => {
      const { request, server } = await start();
      server.close();
      expect((await failure(request.fetch(), "network")).message).toContain("ECONNREFUSED");
    });

    test("a keep-alive connection that the server has closed is not used again", async () => {
      const { request, server } = await start(() => ({ body: "ok" }));
      await request.fetch();
      server.closeIdleConnections();
      await sleep(50);
      expect(await request.receiveText(200).fetchValue()).toBe("ok");
    });

    test("one that dies under a POST is a network error, and the POST is not repeated", async () => {
      const { request, seen } = await start(({ index }, res) => (index ? res.destroy() : {}));
      await request.fetch();
      await failure(request.post().text("once").fetch(), "network");
      expect(seen).toHaveLength(2);
    });
  });

  describe("streams", () => {
    test("a slow reader slows the sender", async () => {
      let sent = 0;
      const { request } = await start((_, res) => {
        Readable.from(
          (function* () {
            for (; sent < 256; sent++) yield Buffer.alloc(mebibyte);
          })(),
          { objectMode: false },
        ).pipe(res);
      });
      const reader = (await request.receiveStream(200).fetchValue()).getReader();
      await reader.read();
      await sleep(300);
      expect(sent).toBeLessThan(64);
      await reader.cancel();
    });

    test("neither timeout counts a reader's own pauses", async () => {
      const { request } = await start(
        (_, res) => {
          res.write("1\n");
          setTimeout(() => res.end("2\n"), 50);
        },
        { timeout: 400, idleTimeout: 400 },
      );
      const items = [];
      for await (const item of await request.receiveWith(jsonLines(), 200).fetchValue())
        items.push(await sleep(450, item));
      expect(items).toEqual([1, 2]);
    });

    test("a request's own idleTimeout replaces the client's, and is checked as that is", async () => {
      const { request } = await start((_, res) => res.write("1\n"), { idleTimeout: Infinity });
      const items = await request.idleTimeout(50).receiveWith(jsonLines(), 200).fetchValue();
      expect((await failure(collect(items), "timeout")).message).toContain("idleTimeout of 50 ms");
      for (const wrong of [-1, Number.NaN, undefined]) expect(() => request.idleTimeout(wrong)).toThrow("idleTimeout");
    });

    test("a stream that is read late may have ended with its connection", async () => {
      const request = await startRaw(`HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n${"x".repeat(1000)}`);
      const stream = await request.receiveStream(200).fetchValue();
      await sleep(50);
      expect(await new Response(stream).text()).toHaveLength(1000);
    });

    test.each([
      ["break", undefined],
      ["an abort", "aborted"],
      ["idleTimeout", "timeout"],
      ["a bad item", "decode"],
      ["a lost connection", "network"],
    ])("%s closes the connection", async (how, code) => {
      let response: unknown;
      const { request, sockets } = await start(
        (_, res) => {
          response = res;
          res.write("1\n");
        },
        { idleTimeout: how === "idleTimeout" ? 100 : undefined },
      );
      const controller = new AbortController();
      const items = await request.receiveWith(jsonLines(), 200).fetchValue(controller);
      const closed = closes(sockets);
      const loop = async () => {
        for await (const item of items) {
          expect(item).toBe(1);
          if (how === "break") break;
          if (how === "an abort") controller.abort();
          if (how === "a bad item") response.write("{\n");
          if (how === "a lost connection") response.destroy();
        }
      };
      if (code) expect((await failure(loop, code)).message).toContain("item 2");
      else await loop();
      await closed();
    });

    test("an error status on a streaming request is an ordinary outcome", async () => {
      const { request } = await start(() => ({ status: 404, json: { why: "gone" } }));
      const outcome = await request.receiveStream(200).receive().asJson(404).fetchResource();
      expect(outcome.value).toEqual({ why: "gone" });
    });

    test("download progress has a total unless the body is compressed", async () => {
      const body = Buffer.alloc(300_000);
      const zipped = gzipSync(body);
      const { request } = await start(({ index }) =>
        index
          ? { headers: { "content-encoding": "gzip", "content-length": zipped.length }, body: zipped }
          : { headers: { "content-length": body.length }, body },
      );
      const onDownloadProgress = vi.fn();
      await request.fetch({ onDownloadProgress });
      expect(onDownloadProgress).toHaveBeenLastCalledWith({ loaded: 300_000, total: 300_000 });
      await collect(await request.receiveStream(200).fetchValue({ onDownloadProgress }));
      expect(onDownloadProgress).toHaveBeenLastCalledWith({ loaded: 300_000, total: undefined });
      await failure(request.fetch({ onDownloadProgress: () => JSON.parse("{") }), "usage");
    });
  });

  describe("uploads", () => {
    const bytes = Buffer.alloc(200_000, "abc");
    test.each([
      ["bytes", (request) => request.bytes(bytes), 200_000],
      ["a Blob", (request) => request.stream(new Blob([bytes])), 200_000],
      ["a web stream", (request) => request.stream(new Blob([bytes]).stream()), undefined],
      [
        "a Node stream of a stated size",
        (request) => request.stream(Readable.from([bytes]), undefined, 200_000),
        200_000,
      ],
      [
        "an async iterable of text",
        (request) =>
          request.stream(async function* () {
            yield bytes.toString();
          }),
        undefined,
      ],
    ])("%s arrives whole, with and without progress", async (_, withBody, total) => {
      const { request, seen } = await start();
      const onUploadProgress = vi.fn();
      await withBody(request.put()).fetch();
      await withBody(request.put()).fetch({ onUploadProgress });
      expect(seen.map(({ body, headers }) => [body.equals(bytes), headers["content-length"]])).toEqual(
        Array(2).fill([true, total?.toString()]),
      );
      expect(onUploadProgress.mock.calls.length).toBeGreaterThan(1);
      expect(onUploadProgress).toHaveBeenLastCalledWith({ loaded: 200_000, total });
    });

    test.each([
      [
        "fails",
        undefined,
        async function* () {
          yield "a";
          throw new Error("disk");
        },
      ],
      [
        "is shorter than stated",
        5,
        async function* () {
          yield "a";
        },
      ],
      [
        "is longer than stated",
        1,
        async function* () {
          yield "ab";
        },
      ],
    ])("a source that %s never arrives as a whole body", async (_, size, open) => {
      const { request, seen } = await start();
      await failure(request.put().stream(open, undefined, size).fetch(), "usage");
      await sleep(20);
      expect(seen).toEqual([]);
    });

    test("a stream is not sent a second time", async () => {
      const { request, seen } = await start(() => ({ status: 307, headers: { location: "/" } }));
      const once = request.put().stream(Readable.from(["a"]));
      expect((await failure(once.fetch(), "usage")).message).toContain("only once");
      await failure(once.fetch(), "usage");
      expect(seen.map(({ text }) => text)).toEqual(["a"]);
    });

    test("a server that does not read slows the source, and a timeout closes it", async () => {
      const { url } = await listen(createServer(() => {}));
      let read = 0;
      const source = new Readable({ read: () => source.push(read++ < 256 ? Buffer.alloc(mebibyte) : null) });
      const request = new RestClient({ baseUrl: url, transport: makeTransport(), timeout: 300 }).request();
      await failure(request.put().stream(source).fetch(), "timeout");
      expect(read).toBeLessThan(64);
      await vi.waitFor(() => expect(source.destroyed).toBe(true));
    });
  });
});
