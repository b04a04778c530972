// Whatever a program has made the global dispatcher, the default transport does with it what `fetch` does.

import { createServer } from "node:http";
import { createRequire } from "node:module";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fetchTransport, RestClient } from "restface";
import { nodeTransport } from "restface/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { listen, serve } from "../../test/support/server.js";
import { wayOfCalls } from "../../test/support/transports.js";

const require = createRequire(import.meta.url);
const nodeMajor = Number.parseInt(process.versions.node, 10);
const builtInMajor = Number.parseInt(process.versions.undici, 10);

// undici 8 needs Node 22. The `fetch` of undici 8 does not look where undici 5 and 6 put their dispatchers.
const versions = [5, 6, 7, 8].filter((version) =>
  version === 8 ? nodeMajor >= 22 : version === 7 || builtInMajor < 8,
);

/** What a call gives, which must be the same with the default transport and with fetch. */
async function resultOf(baseUrl, build = (request) => request) {
  const results = [];
  for (const transport of [fetchTransport(), undefined]) {
    const request = build(new RestClient({ baseUrl, transport, timeout: 10_000 }).request()).receiveText(200);
    results.push(
      await request.fetch().then(
        ([response, { value }]) => [value, response.header("x-name")].join(" ").trim(),
        ({ code }) => code,
      ),
    );
  }
  expect(results[1]).toBe(results[0]);
  return results[0];
}

const addKey = (dispatch) => (options, handler) =>
  dispatch({ ...options, headers: { ...options.headers, "x-key": "added" } }, handler);

describe.each(versions)("with a dispatcher of undici %i", (version) => {
  const undici = require(`undici-${version}`);
  function use(dispatcher) {
    undici.setGlobalDispatcher(dispatcher);
    onTestFinished(() => void undici.setGlobalDispatcher(new undici.Agent()));
    return dispatcher;
  }

  test("an Agent is dispatched on directly, with uploads and large bodies", async () => {
    const onConnect = vi.fn();
    use(new undici.Agent()).on("connect", onConnect);
    const { url } = await serve(({ body }) => ({ body, headers: { "x-name": ["é", "b"] } }));
    const large = "x".repeat(2 ** 20);
    expect(await resultOf(url, (request) => request.post().text("small"))).toBe("small é, b");
    expect(await resultOf(url, (request) => request.post().stream(() => new Blob([large]).stream()))).toBe(
      `${large} é, b`,
    );
    onConnect.mockClear();
    expect([await wayOfCalls(), onConnect.mock.calls.length]).toEqual(["dispatcher", 1]);
  });

  test("an Agent keeps a time limit of its own", async () => {
    use(new undici.Agent({ headersTimeout: 50 }));
    expect(await resultOf((await serve(() => sleep(5000, {}))).url)).toBe("network");
  });

  test("a ProxyAgent carries each call", async () => {
    const { url } = await serve(() => ({ body: "ok" }));
    const port = Number(new URL(url).port);
    // It leads to that one server, whatever the call names.
    const proxy = createServer((_, res) => res.end("ok")).on("connect", (_, socket) => {
      const onward = connect(port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
      socket
        .on("error", () => {})
        .pipe(onward.on("error", () => {}))
        .pipe(socket);
    });
    use(new undici.ProxyAgent((await listen(proxy)).url));
    const other = await serve(() => ({ body: "not through the proxy" }));
    expect(await resultOf(other.url)).toBe("ok");
  });

  test("a MockAgent responds", async () => {
    const { url } = await serve(() => ({ body: "real" }));
    const mock = use(new undici.MockAgent());
    mock.disableNetConnect();
    mock
      .get(url)
      .intercept({ path: "/", headers: { "x-key": "1" } })
      .reply(200, "mocked")
      .times(2);
    expect(await resultOf(url, (request) => request.header("x-key", 1))).toBe("mocked");
    expect(await resultOf(url)).toBe("network");
  });

  test("a MockAgent matches a JSON body, as the global dispatcher or as nodeTransport's", async () => {
    const { url } = await serve(() => ({ body: "real" }));
    const mock = use(new undici.MockAgent());
    mock.disableNetConnect();
    mock.get(url).intercept({ path: "/", method: "POST", body: '{"a":"é"}' }).reply(200, "mocked").times(3);
    expect(await resultOf(url, (request) => request.postJson({ a: "é" }))).toBe("mocked");
    const own = new RestClient({ baseUrl: url, transport: nodeTransport({ dispatcher: mock }) });
    expect(await own.request().postJson({ a: "é" }).receiveText(200).fetchValue()).toBe("mocked");
  });

  test.runIf(version > 5)("an interceptor in an Agent's factory gets the headers as an object", async () => {
    use(new undici.Agent({ factory: (origin, options) => new undici.Pool(origin, options).compose(addKey) }));
    const { url } = await serve(({ headers }) => ({ body: `${headers["x-key"]} ${headers["x-own"]} ${headers[0]}` }));
    expect(await resultOf(url, (request) => request.header("x-own", "kept"))).toBe("added kept undefined");
  });

  test.runIf(version > 5)("an interceptor gets the call from fetch, in the form that it counts on", async () => {
    use(new undici.Agent().compose(addKey));
    expect(await resultOf((await serve(({ headers }) => ({ body: headers["x-key"] }))).url)).toBe("added");
    expect(await wayOfCalls()).toBe("fetch");
  });

  test("so does a dispatcher of the program's own", async () => {
    const agent = new undici.Agent();
    use({ dispatch: (options, handler) => agent.dispatch(options, handler) });
    expect(await wayOfCalls()).toBe("fetch");
  });
});
