import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { RestClient, retry } from "restface";
import { describe, expect, test, vi } from "vitest";
import { selfSigned } from "../support/certificates.js";
import { failure, listen, serve } from "../support/server.js";
import { ownTransport, transports } from "../support/transports.js";

const identity = selfSigned("server");
const serveTls = async (options) => (await listen(createTlsServer({ ...identity, ...options }), "https")).url;

async function attemptsOf(baseUrl, transport, policy) {
  const onRetry = vi.fn();
  const middleware = [retry({ delay: 0, onRetry, ...policy })];
  await failure(new RestClient({ baseUrl, transport, middleware }).request().fetch(), "network");
  return onRetry.mock.calls.length + 1;
}

describe.each(transports)("on the %s transport, retry()", (_, makeTransport) => {
  test.each([
    ["an untrusted certificate", () => serveTls()],
    ["a head that is too large", async () => (await serve(() => ({ headers: { a: "x".repeat(300_000) } }))).url],
    ["TLS to a plain port", async () => (await serve()).url.replace("http", "https")],
    ["a server with no common cipher", () => serveTls({ key: undefined, cert: undefined })],
  ])("does not repeat %s", async (_, start) => {
    expect(await attemptsOf(await start(), makeTransport())).toBe(1);
  });

  test("repeats a handshake that is reset, and whatever `when` says", async () => {
    const resetting = createServer().on("connection", (socket) => socket.resetAndDestroy());
    expect(await attemptsOf((await listen(resetting, "https")).url, makeTransport())).toBe(3);
    expect(await attemptsOf(await serveTls(), makeTransport(), { when: () => true })).toBe(3);
  });
});

test("nor a certificate for another name, or a missing client certificate", async () => {
  const tls = { ca: identity.cert };
  expect(await attemptsOf(await serveTls(), ownTransport({ tls: { ...tls, servername: "other.test" } }))).toBe(1);
  expect(await attemptsOf(await serveTls({ requestCert: true, maxVersion: "TLSv1.2" }), ownTransport({ tls }))).toBe(1);
});

test.each([
  [407, 1],
  [403, 1],
  [502, 3],
])("a proxy's %i for a tunnel is tried %i times", async (status, attempts) => {
  const proxy = createServer().on("connect", (_, socket) => socket.end(`HTTP/1.1 ${status} No\r\n\r\n`));
  expect(await attemptsOf(await serveTls(), ownTransport({ proxy: (await listen(proxy)).url }))).toBe(attempts);
});
