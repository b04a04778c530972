import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { runServer } from "verdaccio";
import { scratch } from "../../tools/packed.js";

/** A request as the registry saw it, and the status that it gave. */
export interface Exchange {
  method: string | undefined;
  url: string | undefined;
  status: number;
}

export interface Verdaccio {
  port: number;
  /** The directory that holds its packages. */
  storage: string;
  exchanges: Exchange[];
  stop(): void;
}

/** Starts an empty registry on a free loopback port. It has no uplinks, audit, notifications or web pages to call out. */
export async function startVerdaccio(): Promise<Verdaccio> {
  const directory = scratch();
  const storage = join(directory, "storage");
  const config = {
    self_path: join(directory, "config.yaml"),
    configPath: join(directory, "config.yaml"),
    storage,
    auth: { htpasswd: { file: join(directory, "htpasswd") } },
    uplinks: {},
    middlewares: {},
    web: { enable: false },
    log: { type: "stdout", format: "json", level: "fatal" },
    packages: {
      "@private/*": { access: "$authenticated", publish: "owner" },
      "**": { access: "$all", publish: "$authenticated" },
    },
  };
  const server: Server = await runServer(config as never); // Its type asks for settings that have defaults.

  const exchanges: Exchange[] = [];
  server.prependListener("request", ({ method, url }, response) => {
    response.on("finish", () => exchanges.push({ method, url, status: response.statusCode }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  return { port, storage, exchanges, stop: () => server.close().closeAllConnections() };
}
