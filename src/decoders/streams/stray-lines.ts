import { errorName, failureInText, jsonOrText, ServerFailure } from "./server-failures.js";

/** Far more than a report needs. What follows is not kept. */
const maxLength = 65_536;

/**
 * The lines among events that are no field of the standard. It says to ignore them, but a server or a proxy that fails
 * writes its usual error body there. Each method throws a `ServerFailure` for such a report.
 */
export class StrayLines {
  #text = "";

  add(line: string): void {
    const [, field, value = ""] = /^([\w-]+)(?::(.*)|$)/.exec(line) ?? [];
    if (field && errorName.test(field) && value.trim()) throw new ServerFailure(jsonOrText(value));
    if (field && !this.#text) return;
    if (this.#text.length < maxLength) this.#text += `${line}\n`;
    // The end of a JSON value. The server may leave the connection open after it.
    if (/^[[\]{}]/.test(line) && /[\]}]$/.test(line.trimEnd())) this.flush();
  }

  /** Call it where such text is over. */
  flush(): void {
    if (!this.#text) return;
    const failure = failureInText(this.#text);
    this.#text = "";
    if (failure) throw failure;
  }

  /** Any sentence that a stream ends with tells why it did. */
  end(): void {
    const text = this.#text.trim();
    if (/^\p{L}[^\s:]* \S/u.test(text)) throw new ServerFailure(text);
    this.flush();
  }
}
