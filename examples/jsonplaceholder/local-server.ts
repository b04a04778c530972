import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";

interface JsonServer {
  create(): RequestListener & { use(router: unknown): void };
  router(data: unknown): unknown;
}

/** Starts json-server on a loopback port, by default a free one, with JSONPlaceholder's data in memory. */
export async function startLocalServer(port = 0): Promise<{ baseUrl: string; close(): void }> {
  const require = createRequire(import.meta.url);
  const jsonServer: JsonServer = require("json-server");
  const app = jsonServer.create();
  app.use(jsonServer.router(structuredClone(require("jsonplaceholder/data.json"))));
  const server = createServer(app).listen(port, "127.0.0.1");
  await once(server, "listening");
  return {
    baseUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}
