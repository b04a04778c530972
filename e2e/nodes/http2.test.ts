// The `fetch` of undici 8 speaks HTTP/2 where a server offers it, and there takes some truncated bodies for complete ones.

import { createSecureServer } from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import { fetchTransport, RestClient } from "restface";
import { Agent, getGlobalDispatcher, setGlobalDispatcher } from "undici-7";
import { describe, expect, onTestFinished, test } from "vitest";
import { selfSigned } from "../../test/support/certificates.js";
import { failure, listen } from "../../test/support/server.js";

const identity = selfSigned("server");
const hasUndici8 = Number.parseInt(process.versions.undici, 10) >= 8;
const NewestAgent = hasUndici8 ? (await import("undici-8")).Agent : Agent;

describe.each([
  ["the default transport", undefined],
  ["fetchTransport()", fetchTransport()],
])("with a server that offers HTTP/2, %s", (_, transport) => {
  async function start(handle, options) {
    const before = getGlobalDispatcher();
    setGlobalDispatcher(new NewestAgent({ ...options, connect: { ca: identity.cert } }));
    onTestFinished(() => setGlobalDispatcher(before));
    const { url } = await listen(createSecureServer({ ...identity, allowHTTP1: true }, handle), "https");
    return new RestClient({ baseUrl: url, transport, timeout: 10_000 }).request();
  }
  const tellVersion = (req, res) => res.end(req.httpVersion);

  test("speaks HTTP/1.1, unless the program's dispatcher asks for HTTP/2", async () => {
    expect(await (await start(tellVersion)).receiveText(200).fetchValue()).toBe("1.1");
    expect(await (await start(tellVersion, { allowH2: true })).receiveText(200).fetchValue()).toBe("2.0");
  });

  test("gives a slow reader all of a body that ends with trailers", async () => {
    const request = await start((_, res) => {
      res.write(Buffer.alloc(600_000));
      res.addTrailers({ done: "1" });
      res.end();
    });
    let read = 0;
    for await (const chunk of await request.receiveStream(200).fetchValue()) read += await sleep(10, chunk.length);
    expect(read).toBe(600_000);
  });

  test("fails when the server gives up inside a body", async () => {
    const request = await start((_, res) => res.write("123", () => res.destroy()));
    await failure(request.receiveText(200).fetch(), "network");
  });

  test.each([
    ["te", "gzip"],
    ["connection", "close"],
    ["proxy-connection", "keep-alive"],
    ["http2-settings", "a"],
  ])("gets a response despite the header %s: %s", async (name, value) => {
    const request = (await start(tellVersion, { allowH2: true })).header(name, value);
    expect(await request.receiveText(200).fetchValue()).toBe("2.0");
  });
});
