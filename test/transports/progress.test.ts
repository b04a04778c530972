import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { bearer, retry } from "restface";
import { describe, expect, test, vi } from "vitest";
import { collect, failure, serve, serveInTurn } from "../support/server.js";
import { transports } from "../support/transports.js";

const sized = (status, size, headers) => ({
  status,
  headers: { "content-length": size, ...headers },
  body: "x".repeat(size),
});

describe.each(transports)("on the %s transport, download progress", (_, makeTransport) => {
  async function start(...replies) {
    const { client } = await serveInTurn(...replies);
    const middleware = [retry({ delay: 0 }), bearer(async () => `${Math.random()}`)];
    const onDownloadProgress = vi.fn();
    const reports = () => onDownloadProgress.mock.calls.flat();
    return {
      request: client({ transport: makeTransport(), middleware }).request(),
      options: { onDownloadProgress },
      reports,
    };
  }

  test.each([
    ["a redirect", sized(302, 900, { location: "/b" })],
    ["a retried 503", sized(503, 900)],
    ["a 401 that renews the token", sized(401, 900)],
  ])("leaves out the body of %s", async (_, dropped) => {
    for (const status of [200, 404]) {
      const { request, options, reports } = await start(dropped, sized(status, 5));
      await request.fetch(options);
      expect(reports()).toEqual([{ loaded: 5, total: 5 }]);
    }
  });

  test("counts the last 503, which the caller gets", async () => {
    const { request, options, reports } = await start(sized(503, 900), sized(503, 900), sized(503, 5));
    await request.fetch(options);
    expect(reports()).toEqual([{ loaded: 5, total: 5 }]);
  });

  test("counts a streamed error's body as it is read, and not one that was dropped", async () => {
    const { request, options, reports } = await start(sized(503, 900), sized(404, 300_000));
    const { value } = await request.receiveStream(503).receiveStream(404).fetchResource(options);
    await collect(await sleep(20, value));
    expect(new Set(reports().map(({ total }) => total))).toEqual(new Set([300_000]));
    expect(reports().at(-1).loaded).toBe(300_000);
  });

  test("of an error's body fails the call if its callback throws", async () => {
    const { request } = await start(sized(404, 5));
    const error = await failure(request.fetch({ onDownloadProgress: () => JSON.parse("{") }), "usage");
    expect(error.message).toContain("progress callback");
  });
});

test.each([...transports, ["one-connection node", () => transports.at(-1)[1]({ connections: 1 })]])(
  "on the %s transport, callbacks and an upload's source run in their own call's async context",
  async (_, makeTransport) => {
    const { client } = await serve(() => sized(200, 200_000));
    const request = client({ transport: makeTransport() }).request().put();
    const context = new AsyncLocalStorage();
    const seen = new Set();
    function callAs(user) {
      const note = (what) => void seen.add(`${what} ${context.getStore() === user}`);
      async function* source() {
        for (let count = 0; count < 3; count++) yield Buffer.alloc(100_000, note("source"));
      }
      const options = { onDownloadProgress: () => note("down"), onUploadProgress: () => note("up") };
      return context.run(user, () => request.stream(source).fetch(options));
    }
    for (const user of ["a", "b", "c"]) await callAs(user);
    await Promise.all(["d", "e", "f"].map(callAs));
    expect([...seen].sort()).toEqual(["down true", "source true", "up true"]);
  },
);
