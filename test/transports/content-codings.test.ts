import { randomBytes } from "node:crypto";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import zlib, { brotliCompressSync, createGzip, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { jsonLines, RestClient } from "restface";
import { describe, expect, test } from "vitest";
import { headOf, serveRaw } from "../support/raw-server.js";
import { failure, seeded, serve } from "../support/server.js";
import { transports } from "../support/transports.js";

const text = "café ".repeat(40_000);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

/** A Zstandard frame that holds its content as one raw block. Node 20 has no compressor. */
function zstdFrame(content) {
  const size = Buffer.byteLength(content);
  const block = (size << 3) | 1;
  return join([0x28, 0xb5, 0x2f, 0xfd, 0x20, size, block & 0xff, block >> 8, 0], content);
}
const fast = { br: { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 } } };
const hasZstd = "zstdCompressSync" in zlib;

function starter(makeTransport) {
  return async (coding, body, status = 200) => {
    const { client, seen } = await serve(() => ({ status, headers: { "content-encoding": coding }, body }));
    return Object.assign(client({ transport: makeTransport() }).request(), { seen });
  };
}
const bytesOf = async (request) => Buffer.from(await request.receiveBytes("2xx").fetchValue());
const textOf = async (request) => `${await bytesOf(request)}`;

describe.each(transports)("on the %s transport", (_, makeTransport) => {
  const start = starter(makeTransport);

  test.each(["compress", "x-compress", "aes128gcm", "exi", "pack200-gzip", "gzip, compress", "COMPRESS"])(
    "%s is a decode error that names it and carries the head",
    async (coding) => {
      const request = await start(coding, "\x1f\x9d\x90packed");
      for (const declared of [request.receiveBytes("2xx"), request.receiveStream(200)]) {
        const { message, response } = await failure(declared.fetch(), "decode");
        expect([message.includes(coding.toLowerCase().replace("gzip, ", "")), response.status]).toEqual([true, 200]);
      }
    },
  );

  test("a dictionary coding is a decode error", async () => {
    await failure((await start("dcb", join([0xff, 0x44, 0x43, 0x42], "rest"))).fetch(), "decode");
  });

  test("zstd is read where Node can, and is a decode error elsewhere", async () => {
    const request = await start("zstd", zstdFrame("café"));
    const result = await textOf(request).catch(({ code }) => code);
    expect(hasZstd ? ["café", "decode"] : ["decode"]).toContain(result);
  });

  test.each(["identity", "none", "UTF-8", "aws-chunked", "constructor", ""])(
    "the label %j changes nothing",
    async (label) => {
      expect(await textOf(await start(label, "plain"))).toBe("plain");
    },
  );

  test.each(["gzip", "br", "compress", "zstd"])("an empty body may be labelled %s", async (coding) => {
    const { url } = await serveRaw([headOf(200, { "content-encoding": coding, "content-length": 0 })]);
    const request = new RestClient({ baseUrl: url, transport: makeTransport() }).request();
    expect(await request.receiveText(200).fetchValue()).toBe("");
  });

  test("gzip members in a row are one body, and zeros may pad it", async () => {
    expect(await textOf(await start("gzip", join(gzipSync("a"), gzipSync(text), [0, 0, 0])))).toBe(`a${text}`);
  });

  test("gzip with a wrong checksum is a network error that carries the head", async () => {
    const body = gzipSync(text);
    body[body.length - 6] ^= 1;
    expect((await failure((await start("gzip", body)).fetch(), "network")).response.status).toBe(200);
  });

  test("decompress(false) asks the server not to compress, and reads a plain body", async () => {
    const request = await start("identity", "plain");
    expect(await textOf(request.decompress(false))).toBe("plain");
    expect(request.seen[0].headers["accept-encoding"]).toBe("identity");
  });

  test("decompress(false) gives the bytes of a coding that nothing can undo", async () => {
    expect(await textOf((await start("aes128gcm", "sealed")).decompress(false))).toBe("sealed");
  });

  test("compressed items arrive as they come, and a truncation comes after them", async () => {
    const gzip = createGzip({ flush: zlib.constants.Z_SYNC_FLUSH });
    let response: unknown;
    const { client } = await serve((_, res) => {
      response = gzip.pipe(res.writeHead(200, { "content-encoding": "gzip" }));
      gzip.write("1\n");
    });
    const request = client({ transport: makeTransport() }).request().receiveWith(jsonLines(), 200);
    const items = [];
    await failure(async () => {
      for await (const item of await request.fetchValue()) {
        if (items.push(item) < 3) gzip.write(`${item + 1}\n`);
        else response.destroy();
      }
    }, "network");
    expect(items).toEqual([1, 2, 3]);
  });
});

describe.each(transports.filter(([name]) => name !== "fetch"))(
  "unpacking for itself, the %s transport",
  (_, makeTransport) => {
    const start = starter(makeTransport);
    const compressed = [
      ["gzip", gzipSync(text)],
      ["deflate", deflateSync(text)],
      ["deflate", deflateRawSync(text)],
      ["br", brotliCompressSync(text)],
      ...(hasZstd ? [["zstd", zlib.zstdCompressSync(text)]] : []),
    ];

    test.each(compressed)("ignores what follows %s data (%#)", async (coding, body) => {
      for (const rest of ["\n", "\r\n", "\x1f", "\0\0<!-- served in 3 ms -->", "x".repeat(200_000)]) {
        expect(await textOf(await start(coding, join(body, rest)))).toBe(text);
      }
    });

    test.each(compressed)("fails at %s data that stops short (%#)", async (coding, body) => {
      for (const size of [1, 5, body.length >> 1, body.length - 1]) {
        await failure((await start(coding, body.subarray(0, size))).fetch(), "network");
      }
    });

    test("reads gzip with every optional field, a byte at a time", async () => {
      const fields = join([0x1f, 0x8b, 8, 30, 0, 0, 0, 0, 0, 3], [2, 0, 1, 0], "a.txt\0", "remark\0");
      const check = zlib.crc32(fields);
      const body = join(
        fields,
        [check & 0xff, (check >> 8) & 0xff],
        gzipSync("café").subarray(10),
        gzipSync("!"),
        "\r\n",
      );
      expect(zlib.gunzipSync(body.subarray(0, -2)).toString()).toBe("café!");
      const head = headOf(200, { "content-encoding": "gzip", "content-length": body.length });
      const { url } = await serveRaw([head, ...Array.from(body, (byte) => Uint8Array.of(byte))]);
      const request = new RestClient({ baseUrl: url, transport: makeTransport() }).request();
      expect(await request.receiveText(200).fetchValue()).toBe("café!");
    });

    test.runIf(hasZstd)("reads every frame of zstd data", async () => {
      const checked = zlib.zstdCompressSync(text, { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } });
      const skippable = [0x53, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 9, 9];
      const repeated = "a".repeat(400_000);
      const body = join(skippable, zstdFrame("1"), checked, skippable, zlib.zstdCompressSync(repeated), zstdFrame(""));
      expect(await textOf(await start("zstd", body))).toBe(`1${text}${repeated}`);
    });

    test.each(["gzip, identity", "utf-8,gzip", "gzip, aws-chunked"])("finds the coding in %j", async (labels) => {
      expect(await textOf(await start(labels, gzipSync("café")))).toBe("café");
    });

    test("reads any layers of codings, wherever packets split them", async () => {
      const compressors = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync, zstd: zlib.zstdCompressSync };
      const known = Object.keys(compressors).filter((coding) => compressors[coding]);
      const cases = fc.record({
        content: fc.string({ maxLength: 300, size: "max" }),
        repeats: fc.constantFrom(1, 2000),
        codings: fc.array(fc.constantFrom(...known), { minLength: 1, maxLength: 3 }),
        rest: fc.constantFrom("", "\n", "\r\n\r\n"),
        splits: fc.array(fc.nat(400), { maxLength: 4 }),
      });
      const property = fc.asyncProperty(cases, async ({ content, repeats, codings, rest, splits }) => {
        const plain = content.repeat(repeats);
        const body = join(
          codings.reduce((bytes, coding) => compressors[coding](bytes, fast[coding]), plain),
          rest,
        );
        const message = join(headOf(200, { "content-encoding": codings.join(), "content-length": body.length }), body);
        const starts = [0, ...splits.sort((a, b) => a - b)];
        const { url } = await serveRaw(starts.map((start, index) => message.subarray(start, starts[index + 1])));
        expect(await textOf(new RestClient({ baseUrl: url, transport: makeTransport() }).request())).toBe(plain);
      });
      await fc.assert(property, { ...seeded, numRuns: 40 });
    });

    test("rejects more than five codings", async () => {
      const request = await start(Array(6).fill("gzip").join(), "x");
      expect((await failure(request.fetch(), "network")).message).toContain("more than 5");
    });

    test("hands over a range of a stored gzip file as it was sent", async () => {
      for (const range of [gzipSync(text).subarray(0, 100), gzipSync(text).subarray(50, 100)]) {
        expect(await bytesOf(await start("gzip", range, 206))).toEqual(range);
      }
    });

    test("gives the stored bytes for decompress(false), whole and as a stream", async () => {
      const stored = gzipSync(text);
      const request = (await start("gzip", stored)).decompress(false);
      expect(await bytesOf(request)).toEqual(stored);
      expect(Buffer.from(await new Response(await request.receiveStream(200).fetchValue()).arrayBuffer())).toEqual(
        stored,
      );
    });

    test("slows the sender of a compressed body down to its reader", async () => {
      const member = gzipSync(randomBytes(2 ** 20), { level: 0 });
      let sent = 0;
      function* members() {
        for (; sent < 256; sent++) yield member;
      }
      const { client } = await serve((_, res) => {
        Readable.from(members(), { objectMode: false }).pipe(res.writeHead(200, { "content-encoding": "gzip" }));
      });
      const reader = (
        await client({ transport: makeTransport() }).request().receiveStream(200).fetchValue()
      ).getReader();
      for (let size = 0; size < 3 * 2 ** 20; ) size += (await reader.read()).value.length;
      await sleep(300);
      expect(sent).toBeLessThan(64);
      await reader.cancel();
    });
  },
);

describe("where fetch does the unpacking", () => {
  const start = starter(new Map(transports).get("fetch"));

  test.each([
    ["a range of a gzip file", 206, undefined, "decode"],
    ["decompress(false)", 200, false, "usage"],
  ])("%s is an error that names nodeTransport", async (_, status, decompress, code) => {
    const request = await start("gzip", gzipSync(text), status);
    for (const declared of [request.receiveBytes("2xx"), request.receiveStream(status)]) {
      const { message, response } = await failure(declared.decompress(decompress ?? true).fetch(), code);
      expect([message.includes("nodeTransport"), response.status]).toEqual([true, status]);
    }
  });

  test.each(["gzip, identity", "utf-8,gzip"])(
    "%j, which it would leave compressed, is a decode error",
    async (labels) => {
      await failure((await start(labels, gzipSync("café"))).fetch(), "decode");
    },
  );

  test("text after gzip data gives the body or an error, and no hang", async () => {
    const result = await textOf(await start("gzip", join(gzipSync("café"), "\r\n<!-- -->"))).catch(({ code }) => code);
    expect(["café", "network"]).toContain(result);
  });
});
