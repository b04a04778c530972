import { once } from "node:events";
import { createServer } from "node:http";
import { isRestError, RestClient } from "restface";
import { expect, onTestFinished } from "vitest";

/** Listens on a free loopback port until the test ends. `sockets` holds the open connections. */
export async function listen(server, protocol = "http") {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { url: `${protocol}://127.0.0.1:${server.address().port}`, sockets, server };
}

/**
 * A server that reads each request whole, records it in `seen`, and calls `handle(request, res)`.
 * The handler writes to `res` itself, or returns `{ status, headers, body }` or `{ status, headers, json }`.
 */
export async function serve(handle = () => ({})) {
  const seen = [];
  const server = createServer((req, res) => {
    const chunks = [];
    req.on("data", (chunk) => chunks.push(chunk));
    req.on("end", async () => {
      const body = Buffer.concat(chunks);
      const { method, url, headers } = req;
      const request = { method, url, headers, body, text: body.toString(), index: seen.length };
      seen.push(request);
      const reply = await handle(request, res);
      if (reply?.constructor !== Object) return;
      const type = "json" in reply ? { "content-type": "application/json" } : {};
      res.writeHead(reply.status ?? 200, { ...type, ...reply.headers });
      res.end("json" in reply ? JSON.stringify(reply.json) : reply.body);
    });
  });
  const listening = await listen(server);
  return { ...listening, seen, client: (config) => new RestClient({ baseUrl: listening.url }, config) };
}

/** A server that gives these replies in turn. The last one stays. */
export function serveInTurn(...replies) {
  return serve((request, res) => {
    const reply = replies[Math.min(request.index, replies.length - 1)];
    return typeof reply === "function" ? reply(request, res) : reply;
  });
}

/** The `RestError` that a promise rejects with, or a function throws. It must have this code. */
export async function failure(work, code) {
  const error = await (async () => (typeof work === "function" ? work() : work))().then(
    () => expect.unreachable(`expected a ${code} error`),
    (thrown) => thrown,
  );
  if (!isRestError(error)) throw error;
  expect(error.code, error.message).toBe(code);
  return error;
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export const seeded = { seed: 20_261, numRuns: 200 };
