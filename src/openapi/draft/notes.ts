import type { Note, Placed } from "../document/source/cursor.js";

/** What a draft could not express. A part that is met several times is noted once. */
export class Notes {
  readonly #notes = new Map<string, Note>();

  add({ place }: Placed, message: string): void {
    this.#notes.set(`${place} ${message}`, { place, message });
  }

  get all(): Note[] {
    return [...this.#notes.values()];
  }
}
