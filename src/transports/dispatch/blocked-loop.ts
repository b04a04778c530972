// While the event loop is blocked, a server may close an idle connection unseen. A request that is written on it is lost.

import type { Socket } from "node:net";
import { nodeModule } from "../../platform/runtime.js";
import { atEndOfTurn } from "../../platform/timers.js";

/** Node's clients give a connection up a second or more before the server's `Keep-Alive: timeout`. */
const maxSecondsSincePoll = 0.5;

/** By `process.uptime()`, which no test runner fakes. */
let polledAt = 0;

export function isPollOverdue(): boolean {
  return process.uptime() - polledAt >= maxSecondsSincePoll;
}

/** Resolves once the event loop has polled its sockets and run its timers. Returns nothing if it has done so lately. */
export function afterOverduePoll(): Promise<void> | undefined {
  if (!isPollOverdue()) return undefined;
  return new Promise((resolve) => {
    // This turn's poll may be over already, so it takes two.
    atEndOfTurn(() => {
      const beforePoll = process.uptime();
      atEndOfTurn(() => {
        polledAt = beforePoll;
        resolve();
      });
    });
  });
}

/** The host of each connection that undici has open. */
let hosts: Map<object, string> | undefined;

/** The same before a call of `fetch`, if undici is connected to the URL's host. A stubbed `fetch` is never delayed. */
export function beforeFetch(url: string): Promise<void> | undefined {
  hosts ??= watchConnections();
  if (!hosts.size || !isPollOverdue()) return undefined;
  return URL.canParse(url) && [...hosts.values()].includes(new URL(url).host) ? afterOverduePoll() : undefined;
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
