import type { HeaderList } from "../../http/headers.js";
import { listOf } from "../../platform/records.js";

/** A string has one character for each byte. */
type RawText = Buffer | string;

/** A list in which each name is followed by its value. HTTP/2 and MockAgent give a repeated header's as a list. */
export type RawHeaders = readonly (RawText | RawText[])[];

/** Headers as undici's parser leaves them. A call reads few, so each is decoded only when it is asked for. */
export class RawHeaderList implements HeaderList {
  readonly #raw: RawHeaders;

  constructor(raw: RawHeaders) {
    this.#raw = raw;
  }

  get(name: string): string | null {
    let joined: string | null = null;
    for (let index = 0; index < this.#raw.length; index += 2) {
      if (!isNamed(this.#nameAt(index), name)) continue;
      const value = textOf(this.#raw[index + 1] ?? "");
      joined = joined === null ? value : `${joined}, ${value}`;
    }
    return joined;
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    for (let index = 0; index < this.#raw.length; index += 2) {
      const name = textOf(this.#nameAt(index));
      for (const value of listOf(this.#raw[index + 1] ?? "")) yield [name, textOf(value)];
    }
  }

  #nameAt(index: number): RawText {
    // Only a value can be a list.
    return this.#raw[index] as RawText;
  }
}

function isNamed(raw: RawText, lowerCase: string): boolean {
  if (raw.length !== lowerCase.length) return false;
  if (typeof raw === "string") return raw.toLowerCase() === lowerCase;
  for (let index = 0; index < raw.length; index++) {
    if (lowerCaseOf(raw[index] ?? 0) !== lowerCase.charCodeAt(index)) return false;
  }
  return true;
}

function lowerCaseOf(byte: number): number {
  const isCapital = byte >= 0x41 && byte <= 0x5a;
  return isCapital ? byte + 0x20 : byte;
}

function textOf(raw: RawText | RawText[]): string {
  if (typeof raw === "string") return raw;
  return Array.isArray(raw) ? raw.map(textOf).join(", ") : raw.toString("latin1");
}
