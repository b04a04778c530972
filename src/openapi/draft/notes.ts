import type { Note, Placed } from "../document/source/cursor.js";
import type { TypeReader } from "./types/type-reader.js";

/** What the passes over operations work with. */
export interface Reading {
  readonly reader: TypeReader;
  readonly notes: Notes;
}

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
