// The `fetch` of undici 8 speaks HTTP/2 where a server offers it, and there takes some truncated bodies for complete ones.

import { createSecureServer } from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import { fetchTransport, RestClient } from "restface";
import { nodeTransport } from "restface/node";
import { Agent, getGlobalDispatcher, setGlobalDispatcher } from "undici-7";
import { describe, expect, onTestFinished, test } from "vitest";
import { failure, listen } from "../../test/support/server.js";
import { identity, serveFrames } from "../../test/transports/node/servers.js";

const hasUndici8 = Number.parseInt(process.versions.undici, 10) >= 8;
const NewestAgent = hasUndici8 ? (await import("undici-8")).Agent : Agent;

function endWithTrailers(_, res) {
  res.write(Buffer.alloc(600_000));
  res.addTrailers({ done: "1" });
  res.end();
}

async function readSlowly(request) {
  let read = 0;
  for await (const chunk of await request.receiveStream(200).fetchValue()) read += await sleep(10, chunk.length);
  return read;
}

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
    expect(await readSlowly(await start(endWithTrailers))).toBe(600_000);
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

// undici 8 needs Node 22. None of these dispatchers can be kept on HTTP/1.1.
const undici8 = Number.parseInt(process.versions.node, 10) >= 22 && (await import("undici-8"));
const connect = { ca: identity.cert, preferH2: true };

describe.runIf(undici8).each([
  ["Pool", (url) => new undici8.Pool(url, { connect })],
  ["Agent with a connector", () => new undici8.Agent({ connect: undici8.buildConnector(connect) })],
  ["Agent with a factory", () => new undici8.Agent({ factory: (origin) => new undici8.Client(origin, { connect }) })],
])("over HTTP/2 with undici 8's %s", (_, makeDispatcher) => {
  describe.each([
    ["the default transport", () => undefined],
    ["fetchTransport()", () => fetchTransport()],
    ["nodeTransport({ dispatcher })", (dispatcher) => nodeTransport({ dispatcher })],
  ])("%s", (_, makeTransport) => {
    function requestTo(baseUrl) {
      const dispatcher = makeDispatcher(baseUrl);
      undici8.setGlobalDispatcher(dispatcher);
      onTestFinished(() => undici8.setGlobalDispatcher(new undici8.Agent()));
      return new RestClient({ baseUrl, transport: makeTransport(dispatcher), timeout: 10_000 }).request();
    }

    test.each([0, 8])("fails a body that is reset with code %i, and not the one beside it", async (code) => {
      const { url } = await serveFrames((peer, index) => {
        peer.head();
        peer.data("123", index > 0);
        if (!index) peer.reset(code);
      });
      const request = requestTo(url).receiveText(200);
      const outcomes = await Promise.all([request.tryFetch(), request.tryFetch()]);
      expect(outcomes.map(({ value }) => value.code ?? value).sort()).toEqual(["123", "network"]);
    });

    test("gives a slow reader all of a body that ends with trailers", async () => {
      const { url } = await listen(createSecureServer(identity, endWithTrailers), "https");
      expect(await readSlowly(requestTo(url))).toBe(600_000);
    });
  });
});
