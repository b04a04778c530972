import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { connect } from "node:net";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failure, serve } from "../../support/server.js";
import {
  clientOf,
  identity,
  ignore,
  listenAndCount,
  respond,
  runProgram,
  serveHttp2,
  serveSockets,
  tls,
} from "./servers.js";

afterEach(() => vi.unstubAllEnvs());

const textFrom = (url, options) =>
  clientOf(url, { tls, ...options })
    .request()
    .receiveText(200);
const basic = (credentials) => `Basic ${Buffer.from(credentials).toString("base64")}`;
const serveTls = () =>
  listenAndCount(
    createTlsServer(identity, (req, res) => res.end(`${req.headers["proxy-authorization"]}`)),
    "https",
  );

function join(socket, port, greeting) {
  const upstream = connect(port, "127.0.0.1", () => socket.write(greeting));
  socket.on("error", ignore).pipe(upstream).on("error", ignore).pipe(socket);
}

/** Serves plain requests itself, and tunnels to loopback ports. */
async function startProxy(protocol = "http") {
  const seen = [];
  const note = ({ method, url, headers }) => seen.push([method, url, headers.host, headers["proxy-authorization"]]);
  const server = protocol === "http" ? createServer() : createTlsServer(identity);
  server.on("request", (req, res) => res.end("proxy", note(req) && undefined));
  server.on("connect", (req, socket) => {
    note(req);
    join(
      socket,
      Number(req.url.split(":").at(-1)),
      "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.0 200 Connection established\r\n\r\n",
    );
  });
  return { ...(await listenAndCount(server, protocol)), seen };
}

function useEnvironment(variables) {
  for (const name of ["http_proxy", "https_proxy", "no_proxy"])
    vi.stubEnv(name, undefined).stubEnv(name.toUpperCase(), undefined);
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

describe.each(["http", "https"])("an %s proxy", (protocol) => {
  test("is told the whole of a plain URL, on a connection that is kept", async () => {
    const [proxy, { url }] = [await startProxy(protocol), await serve()];
    const request = textFrom(`${url}/a?b=1`, { proxy: proxy.url });
    expect([await request.fetchValue(), await request.postJson(1).fetchValue()]).toEqual(["proxy", "proxy"]);
    expect(proxy.seen).toEqual(["GET", "POST"].map((method) => [method, `${url}/a?b=1`, new URL(url).host, undefined]));
    expect(proxy.count.connections).toBe(1);
  });

  test("tunnels both versions of HTTP, and an idle tunnel lets the process end", async () => {
    const [proxy, http1, http2] = [
      await startProxy(protocol),
      await serveTls(),
      await serveHttp2((stream) => respond(stream, "2")),
    ];
    http1.server.keepAliveTimeout = 600_000;
    const program = `
      for (const url of ["${http1.url}", "${http2.url}"]) {
        const client = clientOf(url, { tls, http2: true, keepAlive: 600000, proxy: "${proxy.url.replace("//", "//a:b@")}" });
        console.log(await client.request().receiveText(200).fetchValue());
      }`;
    expect(await runProgram(program)).toBe("undefined\n2");
    expect(proxy.seen.map(([method]) => method)).toEqual(["CONNECT", "CONNECT"]);
  });
});

test.each([
  ["token", "token:"],
  [":secret", ":secret"],
  ["a%40b:p%3A%C3%A9", "a@b:p:é"],
  ["a:100%", "a:100%"],
])("the credentials %s reach the proxy as %s", async (written, expected) => {
  const proxy = await startProxy();
  for (const { url } of [await serve(), await serveTls()])
    await textFrom(url, { proxy: proxy.url.replace("//", `//${written}@`) }).fetch();
  expect(proxy.seen.map((request) => request[3])).toEqual([basic(expected), basic(expected)]);
});

test("a proxy that does not say keep-alive gets no second request on a connection", async () => {
  const proxy = await serveSockets((socket) => socket.write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok"));
  const request = textFrom((await serve()).url, { proxy: proxy.url });
  expect([await request.fetchValue(), await request.fetchValue(), proxy.count.connections]).toEqual(["ok", "ok", 2]);
});

test("a Proxy-Authorization header is a usage error, as a tunnel would take it to the origin", async () => {
  const [proxy, { url }] = [await startProxy(), await serveTls()];
  await failure(textFrom(url, { proxy: proxy.url }).header("proxy-authorization", "x").fetch(), "usage");
  expect(proxy.seen).toEqual([]);
});

test.each([
  ["HTTP/1.1 407 Who\r\nContent-Length: 3\r\n\r\nwho", "CONNECT with 407"],
  ["SSH-2.0\r\n\r\n", "not HTTP"],
  ["HTTP/1.1 200", "closed"],
  ["x".repeat(100_000), "longer than"],
])("a proxy that opens no tunnel is a network error that says why (%#)", async (reply, reason) => {
  const [proxy, { url }] = [await serveSockets((socket) => socket.end(reply)), await serveTls()];
  const { message } = await failure(
    textFrom(url, { proxy: proxy.url.replace("//", "//a:hidden@") }).fetch(),
    "network",
  );
  expect([message.includes(reason), message.includes("hidden")], message).toEqual([true, false]);
});

test("a SOCKS 5 proxy gets its credentials and the target, and carries plain and TLS calls", async () => {
  const seen = [];
  const proxy = await serveSockets(async (socket) => {
    socket.write(Buffer.from([5, 2]));
    const [credentials] = await once(socket, "data");
    socket.write(Buffer.from([1, Number(!credentials.equals(Buffer.from("\x01\x01a\x01b")))]));
    const [request] = await once(socket, "data");
    seen.push(request.subarray(3, -2).toString("latin1"));
    join(socket, request.readUInt16BE(request.length - 2), Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
  });
  const as = (credentials) => ({ proxy: proxy.url.replace("http://", `socks5://${credentials}@`) });
  const plain = (await serve(() => ({ body: "ok" }))).url.replace("127.0.0.1", "localhost");
  expect(await textFrom(plain, as("a:b")).fetchValue()).toBe("ok");
  expect(await textFrom((await serveTls()).url, as("a:b")).fetchValue()).toBe("undefined");
  expect(seen).toEqual(["\x03\x09localhost", "\x01\x7f\x00\x00\x01"]);
  expect((await failure(textFrom(plain, as("a:c")).fetch(), "network")).message).toContain("refused the credentials");
});

describe("the environment", () => {
  test.each([
    ["HTTP_PROXY", "", undefined],
    ["http_proxy", "token@", basic("token:")],
    ["HTTP_PROXY", " a:b@", basic("a:b")],
  ])("may name a proxy without a scheme in %s (%#)", async (name, prefix, authorization) => {
    const proxy = await startProxy();
    useEnvironment({ [name]: prefix + new URL(proxy.url).host });
    for (const { url } of [await serve(), await serveTls()]) await textFrom(url, { proxy: "env" }).fetch();
    expect(proxy.seen.map((request) => request[3])).toEqual([authorization, authorization]);
  });

  test("HTTPS_PROXY is for TLS alone", async () => {
    const proxy = await startProxy();
    useEnvironment({ HTTPS_PROXY: proxy.url });
    for (const { url } of [await serve(), await serveTls()]) await textFrom(url, { proxy: "env" }).fetch();
    expect(proxy.seen.map(([method]) => method)).toEqual(["CONNECT"]);
  });

  test("a value that is no proxy is a usage error that names the variable and hides the value", async () => {
    useEnvironment({ HTTP_PROXY: "ftp://a:hidden@127.0.0.1" });
    const { message } = await failure(textFrom((await serve()).url, { proxy: "env" }).fetch(), "usage");
    expect([message.includes("HTTP_PROXY"), message.includes("hidden")]).toEqual([true, false]);
  });

  test.each([
    ["localhost", "*", "direct"],
    ["localhost", "a, *", "direct"],
    ["localhost", "a b,LOCALHOST", "direct"],
    ["localhost", "*.localhost", "direct"],
    ["localhost", "host", "proxy"],
    ["localhost", "localhost:1", "proxy"],
    ["127.0.0.1", "::1,127.0.0.1", "direct"],
    ["127.0.0.1", "127.0.0.0/8", "direct"],
    ["127.0.0.1", "127.0.0.2/32,0.0.1,127.0.0.1/99,127.0.0.0/", "proxy"],
  ])("%s with NO_PROXY=%s goes %s", async (host, list, expected) => {
    const [proxy, { url }] = [await startProxy(), await serve(() => ({ body: "direct" }))];
    useEnvironment({ HTTP_PROXY: proxy.url, NO_PROXY: list });
    expect(await textFrom(url.replace("127.0.0.1", host), { proxy: "env" }).fetchValue()).toBe(expected);
  });
});
