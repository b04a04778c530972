import type { Connection } from "./connection.js";

export const tickMilliseconds = 25;

const limits = {
  // `usual` keeps a process busy, well within what servers and the limit of open files allow.
  // While `enough` connections are moving, the queue moves too, and more would only add to a busy server's load.
  http1: { usual: 128, enough: 8 },
  http2: { usual: 4, enough: 1 },
};
/** However slow the server is. Lasting streams come on top. */
const ceiling = 1000;

// Counted in ticks and not by the clock: a process that is too busy to read its responses must not blame the server.
const heldTicks = 5;
const lastingTicks = 40;

/**
 * How many connections an origin may have when the user has set no number. It is low for a burst of quick calls, and
 * rises by one for each connection that is held up, so that streams and long polls do not starve other calls.
 */
export class ConnectionLimit {
  #count = { moving: 0, held: 0, heldByStreams: 0, lasting: 0 };

  /** Call it at each tick, for as long as calls wait in the queue. */
  tick(connections: Iterable<Connection>): void {
    const count = { moving: 0, held: 0, heldByStreams: 0, lasting: 0 };
    for (const connection of connections) {
      const isHeld = ++connection.ticks >= heldTicks;
      count[isHeld ? "held" : "moving"]++;
      if (!isHeld || !connection.carriesStream) continue;
      count.heldByStreams++;
      if (connection.ticks >= lastingTicks) count.lasting++;
    }
    this.#count = count;
  }

  /** `open` is the number of connections now, as some may have closed since the last tick. */
  of(protocol: keyof typeof limits, open: number): number {
    const { usual, enough } = limits[protocol];
    const { moving, held, heldByStreams, lasting } = this.#count;
    const extra = moving < enough ? held : heldByStreams;
    return Math.min(usual + Math.min(extra, open), ceiling + Math.min(lasting, open));
  }
}
