// When a call of `fetch` waits for Node's event loop. A stubbed one never does: its test may run on microtasks alone.

import type { Socket } from "node:net";
import { nodeModule } from "../../platform/runtime.js";
import { inBatch } from "../dispatch/batch.js";
import { afterOverduePoll, isPollOverdue } from "../dispatch/blocked-loop.js";

/** The host of each connection that undici has open. */
let hosts: Map<object, string> | undefined;

/** Lets a blocked event loop see that the server has closed a connection, if undici has one to the URL's host. */
export function beforeFetch(url: string): Promise<void> | undefined {
  hosts ??= watchConnections();
  if (!hosts.size || !isPollOverdue()) return undefined;
  return URL.canParse(url) && [...hosts.values()].includes(new URL(url).host) ? afterOverduePoll() : undefined;
}

/** Joins the batch, if undici has read the response from a socket. One that a stub has made has the type `default`. */
export function beforeBody(response: Response): Promise<void> | undefined {
  return hosts?.size && response.type === "basic" ? new Promise(inBatch) : undefined;
}

function watchConnections(): Map<object, string> {
  const open = new Map<object, string>();
  // Bun imitates this channel, without real sockets. Its `fetch` has a thread of its own, which is never blocked.
  if ("Bun" in globalThis) return open;
  nodeModule("diagnostics_channel")?.subscribe("undici:client:connected", (message) => {
    // A channel's messages have no types.
    const { socket, connectParams } = message as { socket: Socket; connectParams: { host: string } };
    open.set(
      socket.once("close", () => open.delete(socket)),
      connectParams.host,
    );
  });
  return open;
}
