import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { describe, test } from "node:test";
import { saveTo } from "restface/node";
import { clientOf } from "./clients.js";
import { newFolder, startNginx } from "./programs.js";

process.on("warning", (warning) => assert.fail(warning));

const files = newFolder();
const file = Buffer.from(Array.from({ length: 60_000 }, (_, index) => index % 251));
writeFileSync(join(files, "trailers"), file);

const nginx = await startNginx(`
  keepalive_requests 100;
  location / { return 200 $request_uri; }
  location /trailers { root ${files}; add_trailer checksum 1; }
  location /policy { ${"add_header policy LONG;".repeat(11).replaceAll("LONG", "x".repeat(2000))} return 200 ok; }
  location /lingering/413 { client_max_body_size 1m; }
  location /lingering/403 { client_max_body_size 0; deny all; }
  location /abrupt/413 { lingering_close off; client_max_body_size 1m; }
  location /abrupt/403 { lingering_close off; keepalive_timeout 0; client_max_body_size 0; deny all; }`);

/** Makes `count` calls, `atOnce` at a time. */
async function inTurns(count: number, atOnce: number, call: (index: number) => Promise<void>): Promise<void> {
  let next = 0;
  async function work(): Promise<void> {
    while (next < count) await call(next++);
  }
  await Promise.all(Array.from({ length: atOnce }, work));
}

for (const [name, url, http2] of [
  ["HTTP/1.1", nginx.plain, false],
  ["HTTP/1.1 with TLS", nginx.secure, false],
  ["HTTP/2", nginx.secure, true],
] as const) {
  describe(name, () => {
    test("20,000 calls at once each get their own response", async (context) => {
      const client = clientOf(context, url, { http2 });
      await inTurns(20_000, 20_000, async (index) => {
        assert.equal(await client.request(index).receiveText(200).fetchValue(), `/${index}`);
      });
    });

    test("22 kB of headers are read", async (context) => {
      const response = await clientOf(context, url, { http2 }).request("policy").fetchResponse();
      assert.equal(response.header("policy")?.split(", ").join("").length, 22_000);
    });

    test("a body that ends with trailers is saved whole", async (context) => {
      const saved = join(newFolder(), "saved");
      await clientOf(context, url, { http2 })
        .request("trailers")
        .receiveWith(saveTo({ path: saved }), 200)
        .fetchValue();
      assert.ok(readFileSync(saved).equals(file));
    });

    for (const path of ["lingering/413", "lingering/403", "abrupt/413", "abrupt/403"]) {
      test(`${path} is the response to an upload of 32 MiB`, async (context) => {
        const [manner = "", status = ""] = path.split("/");
        const request = clientOf(context, url, { http2 }).request(manner, status).put();
        const bytes = Buffer.alloc(2 ** 25);
        for (let round = 0; round < 5; round++) {
          for (const sent of [request.bytes(bytes), request.stream(Readable.from([bytes]), undefined, bytes.length)]) {
            const response = await sent.fetchResponse();
            assert.equal(`${response.status}`, status);
            assert.match(await response.text(), /<\/html>/);
          }
        }
      });
    }
  });
}

describe("with a GOAWAY after every 100 requests", () => {
  for (const [name, withBody] of Object.entries({
    get: (request) => request,
    post: (request) => request.postJson({ a: 1 }),
    stream: (request) => request.post().stream(Readable.from(["a", "b"])),
  })) {
    for (const connections of [undefined, 1]) {
      test(`3,000 calls (${name}, connections: ${connections}) are each served once`, async (context) => {
        const client = clientOf(context, nginx.secure, { http2: true, connections });
        const folder = `${name}-${connections}`;
        await inTurns(3000, 20, async (index) => {
          const request = withBody(client.request(folder, index)).receiveText(200);
          assert.equal(await request.fetchValue(), `/${folder}/${index}`);
        });
        const served = await nginx.served(`/${folder}/`, 3000);
        assert.equal(served.length, 3000);
        assert.ok(served.every(({ protocol }) => protocol === "HTTP/2.0"));
        assert.equal(new Set(served.map(({ connection }) => connection)).size, 30);
      });
    }
  }
});

test("pipelined calls outlast the connections that nginx closes", async (context) => {
  const client = clientOf(context, nginx.plain, { connections: 2, pipelining: 8 });
  await inTurns(3000, 20, async (index) => {
    assert.equal(await client.request(index).receiveText(200).fetchValue(), `/${index}`);
  });
});
