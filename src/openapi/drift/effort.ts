import type { FlatSchema } from "../document/schema/flat-schema.js";

/** Objects and lists that one check looks into, beyond the first look at each schema. */
const totalVisits = 60_000;
const leastVisitsPerRequest = 80;
const mostVisitsPerRequest = 5000;

/**
 * Shares out the work of one check. Where schemas refer to each other, a response has more places than could ever be
 * tried. Each schema is tried in some place where the SDK checks it, and in the others as far as the effort lasts.
 */
export class Effort {
  /** The flat schemas that have been tried in a place where the SDK checks them. */
  readonly tried = new Set<FlatSchema>();
  #requestsLeft: number;
  #left = totalVisits;
  #share = 0;

  constructor(requests: number) {
    this.#requestsLeft = requests;
  }

  startRequest(): void {
    const even = this.#left / this.#requestsLeft--;
    this.#share = Math.min(Math.max(even * 2, leastVisitsPerRequest), mostVisitsPerRequest);
  }

  /** How many visits each body of the current request may make. */
  visitsFor(bodies: number): number {
    return Math.max(this.#share / Math.min(bodies, 2), leastVisitsPerRequest / 2);
  }

  spend(): void {
    this.#left--;
  }
}
