import { toBytes } from "../platform/bytes.js";
import { toBase64, toOctets } from "../platform/encodings.js";
import { percentEncode } from "../url/url-value.js";

/** A shorter value would be found all over. It is masked only where its name gives it away. */
const minLength = 4;
/** A secret that is shorter than this counts only as a whole word. */
const wordLength = 8;

const xmlEscapes: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Secrets in each form in which a server may repeat them. Finding them takes one pass, however many there are. */
export class SecretSet {
  /** By a hash of their first characters. */
  readonly #forms = new Map<number, Set<string>>();

  add(secret: string): void {
    if (secret.length < minLength || secret.includes("***")) return;
    for (const form of formsOf(secret)) {
      const start = hashAt(form, 0);
      this.#forms.set(start, (this.#forms.get(start) ?? new Set<string>()).add(form));
    }
  }

  replaceIn(text: string, replacement: (found: string) => string = () => "***"): string {
    let result = "";
    let done = 0;
    for (let at = 0; at <= text.length - minLength; at++) {
      const found = this.#longestAt(text, at);
      if (!found) continue;
      result += text.slice(done, at) + replacement(found);
      done = at + found.length;
      at = done - 1;
    }
    return result + text.slice(done);
  }

  #longestAt(text: string, at: number): string | undefined {
    const forms = this.#forms.get(hashAt(text, at));
    if (!forms) return undefined;
    let longest = "";
    for (const form of forms) {
      if (form.length <= longest.length || !text.startsWith(form, at)) continue;
      const isInWord = /[\w.]/.test(text[at - 1] ?? "") || /\w/.test(text[at + form.length] ?? "");
      if (form.length >= wordLength || !isInWord) longest = form;
    }
    return longest;
  }
}

function hashAt(text: string, at: number): number {
  let hash = 0;
  for (let index = at; index < at + minLength; index++) hash = (hash << 7) ^ text.charCodeAt(index);
  return hash;
}

function formsOf(secret: string): string[] {
  const bytes = toBytes(secret);
  const inUrl = percentEncode(secret.replace(/\p{Cs}/gu, "\uFFFD"));
  return [
    secret,
    toOctets(bytes),
    inUrl,
    inUrl.replace(/%../g, (code) => code.toLowerCase()),
    inUrl.replace(/%2[1789A]/g, decodeURIComponent),
    `${new URLSearchParams({ _: secret })}`.slice("_=".length),
    JSON.stringify(secret).slice(1, -1),
    secret.replace(/[&<>"]/g, (character) => xmlEscapes[character] ?? character),
    toBase64(bytes).replace(/=+$/, ""),
  ];
}
