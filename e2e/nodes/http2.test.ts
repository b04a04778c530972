// The `fetch` of undici 8 speaks HTTP/2 where a server offers it, and so does the default transport.

import { constants, createSecureServer } from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import { RestClient } from "restface";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { selfSigned } from "../../test/support/certificates.js";
import { failure, listen } from "../../test/support/server.js";
import { transports } from "../../test/support/transports.js";

const identity = selfSigned("server");
const speaksHttp2 = Number.parseInt(process.versions.undici, 10) >= 8;

describe.runIf(speaksHttp2).each(transports.filter(([name]) => name === "default" || name === "fetch"))(
  "over HTTP/2, on the %s transport",
  (_, makeTransport) => {
    beforeEach(() => void vi.stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0"));

    async function start(onStream) {
      const server = createSecureServer(identity).on("stream", (stream) => onStream(stream.on("error", () => {})));
      const { url } = await listen(server, "https");
      return new RestClient({ baseUrl: url, transport: makeTransport(), timeout: 5000 }).request();
    }
    const echo = (stream) => {
      stream.respond({ "x-name": "\xc3\xa9" });
      stream.pipe(stream);
    };

    test("DELETE carries a body, and a header keeps its bytes", async () => {
      const [response, { value }] = await (await start(echo)).delete().text("é").receiveText(200).fetch();
      expect([value, response.header("x-name")]).toEqual(["é", "\xc3\xa9"]);
    });

    test.each([60_000, 600_000])("a slow reader gets all %i bytes before the trailers", async (size) => {
      const request = await start((stream) => {
        stream.respond({}, { waitForTrailers: true });
        stream.on("wantTrailers", () => stream.sendTrailers({ done: "1" })).end(Buffer.alloc(size));
      });
      let read = 0;
      for await (const chunk of await request.receiveStream(200).fetchValue()) read += await sleep(10, chunk.length);
      expect(read).toBe(size);
    });

    test.each([
      ["CANCEL", {}],
      ["INTERNAL_ERROR", {}],
      ["NO_ERROR", { "content-length": 9 }],
    ])("a reset with %s inside a body is a network error", async (code, headers) => {
      const request = await start((stream) => {
        stream.respond(headers, { waitForTrailers: true });
        stream.write("123", () => stream.close(constants[`NGHTTP2_${code}`]));
      });
      await failure(request.receiveText(200).fetch(), "network");
    });

    test.each([
      ["te", "gzip"],
      ["connection", "close"],
      ["proxy-connection", "keep-alive"],
      ["http2-settings", "a"],
    ])("the header %s: %s works, or is a usage error", async (name, value) => {
      const request = (await start(echo)).put().text("ok").header(name, value).receiveText(200);
      expect(["ok", "usage"]).toContain(await request.fetchValue().catch(({ code }) => code));
    });
  },
);
