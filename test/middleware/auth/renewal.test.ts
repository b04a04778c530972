import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { bearer, HttpResponse, oauth2, RestClient } from "restface";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { failure, serve, serveInTurn } from "../../support/server.js";

const never = () => new Promise(() => {});
const down = () => Promise.reject(new Error("vault down"));

describe("on a fake clock", () => {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());

  /** A call whose value is the token that was sent. */
  function callWith(issue, replyTo = () => ({})) {
    async function send(request) {
      const body = request.headers.authorization.replace("Bearer ", "");
      return new HttpResponse(request, { status: 200, body, ...replyTo(body) });
    }
    const client = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware: [bearer(issue)] });
    return (options) => client.request().receiveText(200).fetchValue(options);
  }

  /** The same, with a first token that has 20 s left. */
  async function nearExpiry(renew, replyTo) {
    const issue = vi.fn(renew).mockImplementationOnce(() => ({ token: "old", expiresAt: Date.now() + 600_000 }));
    const call = callWith(issue, replyTo);
    await call();
    await vi.advanceTimersByTimeAsync(580_000);
    return { call, issue };
  }

  test("a failed renewal leaves the old token in use, and is tried again after a pause", async () => {
    const { call, issue } = await nearExpiry(down);
    expect([await call(), await call(), issue.mock.calls.length]).toEqual(["old", "old", 2]);
    issue.mockImplementation(() => "new");
    await vi.advanceTimersByTimeAsync(10_000);
    expect(await call()).toBe("new");
  });

  test("but not once the old token has expired", async () => {
    const { call } = await nearExpiry(down);
    await vi.advanceTimersByTimeAsync(20_000);
    expect((await failure(call(), "auth")).message).toContain("vault down");
  });

  test("nor once the server has rejected it", async () => {
    const replyTo = vi.fn(() => ({ status: 401 })).mockReturnValueOnce({});
    const { call } = await nearExpiry(down, replyTo);
    await failure(call(), "auth");
    expect(replyTo).toHaveBeenCalledTimes(2);
  });

  test("a renewal that hangs holds a call up for 5 s, and leaves no timer", async () => {
    const { call } = await nearExpiry(never);
    const [token] = await Promise.all([call(), vi.advanceTimersByTimeAsync(5000)]);
    expect([token, vi.getTimerCount()]).toEqual(["old", 0]);
  });

  test("a slow renewal that no call waits for any more still stores its refresh token", async () => {
    const delays = [0, 20_000];
    async function send(request) {
      if (!request.url.endsWith("token")) return new HttpResponse(request, { status: 200 });
      const body = `access_token=a&expires_in=600&refresh_token=after-${delays[0]}`;
      await new Promise((resolve) => setTimeout(resolve, delays.shift()));
      request.signal.throwIfAborted();
      return new HttpResponse(request, { status: 200, body });
    }
    const onRefreshToken = vi.fn();
    const auth = oauth2({ tokenUrl: "http://api.test/token", clientId: "a", refreshToken: "b", onRefreshToken });
    const request = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware: [auth] }).request();
    await Promise.all([request.fetch(), vi.advanceTimersByTimeAsync(580_000)]);
    await Promise.all([request.fetch(), vi.advanceTimersByTimeAsync(5000)]);
    await vi.advanceTimersByTimeAsync(15_000);
    expect([onRefreshToken.mock.calls.flat(), vi.getTimerCount()]).toEqual([["after-0", "after-20000"], 0]);
  });

  test("a function that never ends is an auth error after 30 s", async () => {
    const [error] = await Promise.all([failure(callWith(never)(), "auth"), vi.advanceTimersByTimeAsync(30_000)]);
    expect(error.message).toContain('without("auth")');
  });

  test("a function that all calls have left serves a later call, until its time is up", async () => {
    const issue = vi.fn(() => "new").mockImplementationOnce(never);
    const call = callWith(issue);
    for (const _ of [1, 2]) {
      const controller = new AbortController();
      const aborted = failure(call(controller), "aborted");
      await vi.advanceTimersByTimeAsync(10);
      controller.abort();
      await aborted;
      await vi.advanceTimersByTimeAsync(0);
      expect([issue.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
    }
    await vi.advanceTimersByTimeAsync(30_000);
    expect(await call()).toBe("new");
  });

  test.each([
    ["is kept for its lifetime if the server's clock is an hour behind", -3_600_000, [1, 1, 2]],
    ["is not kept if the server's clock agrees", 0, [1, 2, 3]],
  ])("a token that comes past its date %s", async (_, skew, expected) => {
    const issue = vi.fn(() => ({ token: `${issue.mock.calls.length}`, expiresAt: Date.now() - 3_000_000 }));
    const call = callWith(issue, () => ({ headers: { date: new Date(Date.now() + skew).toUTCString() } }));
    const tokens = [];
    for (const seconds of [0, 500, 90]) {
      await vi.advanceTimersByTimeAsync(seconds * 1000);
      tokens.push(Number(await call()));
    }
    expect(tokens).toEqual(expected);
  });
});

describe("when the only waiting call is aborted", () => {
  async function abortedAtEndpoint(options, respond) {
    const controller = new AbortController();
    const issuer = await serveInTurn(
      () => {
        controller.abort();
        return respond();
      },
      { json: { access_token: "second" } },
    );
    const { client, seen } = await serve();
    const request = client({ middleware: [oauth2({ tokenUrl: issuer.url, clientId: "a", ...options })] }).request();
    await failure(request.fetch(controller), "aborted");
    return { request, seen };
  }

  test("the next call does not wait for the token request that was left", async () => {
    const { request, seen } = await abortedAtEndpoint({ clientSecret: "b" }, never);
    await request.fetch();
    expect(seen[0].headers.authorization).toBe("Bearer second");
  });

  test("a refresh token that is on its way is still stored", async () => {
    const onRefreshToken = vi.fn();
    const rotated = { json: { access_token: "first", refresh_token: "rotated" } };
    await abortedAtEndpoint({ refreshToken: "b", onRefreshToken }, () => sleep(50, rotated));
    await vi.waitFor(() => expect(onRefreshToken).toHaveBeenCalledWith("rotated"), 10_000);
  });
});

test("a refresh token that could not be stored is offered again, also if the server does not repeat it", async () => {
  const issuer = await serveInTurn(
    { json: { access_token: "a", refresh_token: "rotated" } },
    { json: { access_token: "b" } },
  );
  const onRefreshToken = vi.fn().mockRejectedValueOnce(new Error("disk full"));
  const auth = oauth2({ tokenUrl: issuer.url, clientId: "a", refreshToken: "first", onRefreshToken });
  const request = (await serve()).client({ middleware: [auth] }).request();
  await failure(request.fetch(), "auth");
  await request.fetch();
  expect(onRefreshToken.mock.calls).toEqual([["rotated"], ["rotated"]]);
});

test.each(["fetchTransport", "nodeTransport"])(
  "with %s, the process ends when the calls that wait for a token, a retry or a place are aborted",
  { timeout: 90_000 },
  async (transport) => {
    const { url, server } = await serve((request) => {
      if (request.url === "/stall") return undefined;
      if (request.url === "/slow") return sleep(2000, { json: { access_token: "a" } });
      return request.url === "/busy" ? { status: 503, headers: { "retry-after": "500" } } : {};
    });
    server.keepAliveTimeout = 600_000;
    const program = `
      import { apiKey, bearer, fetchTransport, oauth2, RestClient, retry, throttle } from "./src/index.ts";
      import { nodeTransport } from "./src/entries/node.ts";
      const client = new RestClient({ baseUrl: "${url}", timeout: 600000, transport: ${transport}() });
      const never = () => new Promise(() => {});
      const waitsLong = retry({ maxRetryAfter: Infinity });
      const slow = throttle({ limit: 1, interval: 600000 });
      await client.request().use(slow).fetch();
      const requests = [
        client.request().use(bearer(never)),
        client.request().use(apiKey({ in: "query", name: "k", value: never })),
        client.request().use(oauth2({ tokenUrl: "${url}/stall", clientId: "a", clientSecret: "b" })),
        client.request().use(oauth2({ tokenUrl: "${url}/slow", clientId: "a", refreshToken: "b" })),
        client.request().use(oauth2({ tokenUrl: "${url}/busy", clientId: "a", clientSecret: "b" })).use(waitsLong),
        client.request("busy").use(waitsLong),
        client.request().use(slow),
      ];
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 1000);
      const outcomes = await Promise.all([...requests, ...requests].map((request) => request.tryFetch(controller)));
      console.log(...new Set(outcomes.map(({ value }) => value.code)));`;
    const flags = ["--import", "tsx", "--input-type=module", "-e", program];
    const output = await promisify(execFile)(process.execPath, flags, { timeout: 80_000 });
    expect(output).toEqual({ stdout: "aborted\n", stderr: "" });
  },
);
