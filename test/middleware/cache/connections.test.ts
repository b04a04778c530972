import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fetchTransport, RestClient } from "restface";
import { cache } from "restface/cache";
import { Agent, fetch as undiciFetch } from "undici";
import { expect, onTestFinished, test } from "vitest";
import { selfSigned } from "../../support/certificates.js";
import { listen, serve } from "../../support/server.js";
import { ownTransport } from "../../support/transports.js";
import { counting, fresh, read } from "./support.js";

async function serveSocket(name) {
  const folder = mkdtempSync(join(tmpdir(), "restface-"));
  let count = 0;
  const server = createServer((_, res) => res.writeHead(200, fresh).end(`${name}${count++}`));
  await once(server.listen(join(folder, "s")), "listening");
  onTestFinished(() => {
    server.close().closeAllConnections();
    rmSync(folder, { recursive: true });
  });
  return join(folder, "s");
}

const requestOn = (store, transport, baseUrl = "http://localhost") =>
  new RestClient({ baseUrl, transport, middleware: [cache({ store })] }).request();
const agentFor = (socketPath) => new Agent({ connect: { socketPath } });
/** The same data, as another process would reach it. */
const viewOf = (map) => ({ get: (key) => map.get(key), set: (key, text) => map.set(key, text), delete() {} });

function withFetch(store, path) {
  const dispatcher = agentFor(path);
  return requestOn(store, fetchTransport({ fetch: (url, init) => undiciFetch(url, { ...init, dispatcher }) }));
}

test.each([
  ["socketPath", (store, socketPath) => requestOn(store, ownTransport({ socketPath }))],
  ["a dispatcher", (store, path) => requestOn(store, ownTransport({ dispatcher: agentFor(path) }))],
  ["a transport's init", (store, path) => requestOn(store, fetchTransport({ init: { dispatcher: agentFor(path) } }))],
  ["a request's init", (store, path) => requestOn(store).init({ dispatcher: agentFor(path) })],
  ["a fetch of the user's", withFetch],
])("two Unix sockets reached by %s get their own responses, in a burst and from the store", async (_, open) => {
  const store = new Map();
  const requests = [open(store, await serveSocket("a")), open(store, await serveSocket("b"))];
  for (let round = 0; round < 2; round++) {
    expect(await Promise.all(requests.map((request) => read(request)))).toEqual(["a0", "b0"]);
  }
});

test("another process shares the entries of the same socket only", async () => {
  const map = new Map();
  const [a, b] = [await serveSocket("a"), await serveSocket("b")];
  const bodies = [];
  for (const socketPath of [a, b, a]) bodies.push(await read(requestOn(viewOf(map), ownTransport({ socketPath }))));
  expect(bodies).toEqual(["a0", "b0", "a0"]);
});

test("processes share entries whatever else their transports are set to, each with a dispatcher of its own", async () => {
  const map = new Map();
  const { url } = await counting();
  for (const transport of [undefined, ownTransport({ connections: 1 }), ownTransport({ dispatcher: new Agent() })]) {
    expect(await read(requestOn(viewOf(map), transport, url))).toBe("0");
  }
});

test("two proxies get their own responses", async () => {
  const store = new Map();
  for (const body of ["a", "b"]) {
    const { url: proxy } = await serve(() => ({ headers: fresh, body }));
    expect(await read(requestOn(store, ownTransport({ proxy })))).toBe(body);
  }
});

test("two client certificates get their own responses", async () => {
  const identity = selfSigned("server");
  const server = createTlsServer({ ...identity, requestCert: true, rejectUnauthorized: false }, (req, res) =>
    res.writeHead(200, fresh).end(req.socket.getPeerCertificate().subject.CN),
  );
  const { url } = await listen(server, "https");
  const store = new Map();
  for (const name of ["ada", "bob"]) {
    const tls = { ca: identity.cert, ...selfSigned(name) };
    expect(await read(requestOn(store, ownTransport({ tls }), url))).toBe(name);
  }
});
