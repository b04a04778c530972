// While the event loop is blocked, a server may close an idle connection unseen. A request that is written on it is lost.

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
