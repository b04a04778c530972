// Masks credentials in one call's text, and keeps its format: JSON stays JSON, with the same fields and types.
import { harmlessHeaders } from "../errors/secrets.js";
import { fromBase64, fromOctets, toOctets } from "../platform/encodings.js";
import { decodeText } from "../platform/text-decoding.js";
import { percentDecode } from "../url/url-value.js";
import { credentialLooks, isCredentialName, isDescriptiveName, isOpaque, isPasswordName } from "./credentials.js";
import type { SecretSet } from "./secret-set.js";

export const masked = "***";

/** In each, the first group is what comes before the value. */
const urlPair = /((?<=^|[?&#;])(?<name>[\w.%[\]-]{1,100})=)(?<value>[^&#\s"<>]+)/gm;
const textPairs = [
  // An element of XML, an attribute, an input of HTML, a part of a multipart form, and a line of YAML or a header.
  /(<(?<name>[\w:.-]{1,100})(?:\s[^<>]*)?>(?:<!\[CDATA\[)?)(?<value>[^<]+?)(?=(?:\]\]>)?<\/)/g,
  /((?:^|\s)(?<name>[\w:.-]{1,100}) ?[=:] ?["'])(?<value>(?<=")(?:[^"\\\n]|\\.)+|(?<=')(?:[^'\n]|'')+)/g,
  /(name="(?<name>[^"]{1,100})"[^<>]{0,200}?\s(?:value|content)=")(?<value>[^"]+)/g,
  /(; name="(?<name>[^"]{1,100})"\r\n(?:[^\r\n]+\r\n){0,5}\r\n)(?<value>[^\r]+)/g,
  /(^[ \t-]{0,100}(?<name>\w[\w.-]{0,100}): +)(?<value>[^\s"'{[|>&].*)/gm,
];
/** A string and any colon after it, a number, or a bracket. An unclosed string runs to the line's end. */
const jsonToken = /("[^"\\\n]*(?:\\.[^"\\\n]*)*"?)(\s*:)?|-?\d[\d.eE+-]*|[[\]{}]/g;

/** Inside a field with a credential's name, these hold the credential itself. */
const innerName = /^(?:value|id|key|data|raw|text|content|plain)$/i;
const credentialHeader = /auth|session|(?<!idempotency-)key/;
const plainRequestHeader = /^(?:prefer|origin|referer|pragma|content-.*|accept-.*|idempotency-key|trace.*|baggage)$/;

/** What it finds by name or look it adds to `secrets`, so a second pass also masks them where they are repeated. */
export class Masking {
  readonly #secrets: SecretSet;
  readonly #maskMarked: (text: string) => string;

  /** `maskMarked` masks what the call's middleware has marked as secret. */
  constructor(secrets: SecretSet, maskMarked: (text: string) => string) {
    this.#secrets = secrets;
    this.#maskMarked = maskMarked;
  }

  url(url: string): string {
    const [, origin = "", rest = ""] = /^(\w+:\/\/[^/]*)?(.*)$/s.exec(url) ?? [];
    for (const piece of rest.split(/[/?&=]/)) this.#noteMarked(percentDecode(piece));
    return origin + this.#value(rest);
  }

  /** Any header that an SDK adds may be a credential, so only those that are known to be none keep their values. */
  requestHeader(name: string, value: string): string {
    this.#noteMarked(value);
    const isCredential = isCredentialName(name) || credentialHeader.test(name);
    const isPlain = harmlessHeaders.has(name) || plainRequestHeader.test(name) || isDescriptiveName(name);
    if (isPlain && !isCredential) return this.#value(value);
    const [, scheme = "", credential = value] = /^(\w+) +(.+)$/.exec(value) ?? [];
    if (scheme.toLowerCase() === "basic") this.#noteBasic(credential);
    if (isCredential || credential.length >= 8) this.#secrets.add(credential);
    return masked;
  }

  responseHeader(name: string, value: string): string {
    if (name === "content-type") return value;
    const isCredential = isCredentialName(name) || (credentialHeader.test(name) && isOpaque(value));
    return isCredential ? this.#hide(value.replace(/^Bearer /i, "")) : this.#value(value);
  }

  /** Cookies are left out of a recording, but a server may repeat them. A short one is a setting, such as a language. */
  noteCookie(pair: string): void {
    const [, name = "", value = ""] = /^\s*([^=]*)="?([^";]*)/.exec(pair) ?? [];
    if (value.length < 8 && !isCredentialName(name)) return;
    this.#secrets.add(value);
    this.#secrets.add(percentDecode(value));
  }

  /** A body in any format. In one that issues a credential, any value that looks generated is taken for it. */
  body(text: string, isIssuing: boolean): string {
    if (/^\s*[[{"]/.test(text)) return this.#json(text, isIssuing);
    if (isIssuing && isOpaque(text.trim())) return this.#hide(text.trim());
    // JSON may stand on a line of its own, as in an event or in a part of a form.
    const pieces = text.split(/^((?:data: ?)?[[{].*)$/m);
    return pieces.map((piece, index) => (index % 2 ? this.#json(piece, false) : this.#text(piece))).join("");
  }

  /** Each secret keeps its length, on which a binary format may rely. */
  binary(bytes: Uint8Array): string {
    const octets = toOctets(bytes).replace(/[!-~]{8,}/g, (run) => {
      return this.#maskMarked(run) === run ? run : "*".repeat(run.length);
    });
    return this.#secrets.replaceIn(octets, (found) => "*".repeat(found.length));
  }

  #text(text: string): string {
    let result = text;
    for (const pattern of textPairs) {
      result = result.replace(pattern, (whole, before: string, name: string, value: string) => {
        if (!isCredentialName(name) || !value.trim()) return whole;
        for (const reading of readingsOf(value)) this.#secrets.add(reading);
        return before + masked;
      });
    }
    return this.#value(result);
  }

  /** Goes by tokens, so that spacing and the digits of long numbers stay, and JSON lines or a truncated body do too. */
  #json(text: string, isIssuing: boolean): string {
    const parents: string[] = [];
    let name = "";
    /** What the object calls its `value`, as in `{ "name": "DB_PASSWORD", "value": "..." }`. */
    let label = "";
    let done = 0;
    let result = "";
    for (const { 0: token, 1: quoted, 2: colon, index } of text.matchAll(jsonToken)) {
      let replacement = token;
      if (token === "{" || token === "[") parents.push(name);
      else if (token === "}" || token === "]") name = parents.pop() ?? "";
      else if (!quoted) replacement = this.#number(name, token);
      else if (!colon) {
        const meaning = /^value$/i.test(name) && isCredentialName(label) ? label : name;
        replacement = requoted(quoted, (value) => this.#field(parents.at(-1), meaning, value, isIssuing));
        if (/^(?:name|key)$/i.test(name)) label = unquoted(quoted);
      } else {
        name = unquoted(quoted);
        // A password such as "name" must not take a field's name with it.
        if (isOpaque(name)) replacement = requoted(quoted, (key) => this.#value(key)) + colon;
      }
      if (token === "}") label = "";
      // Between the tokens of what only began like JSON, there may be any text.
      const between = text.slice(done, index);
      result += (between.trim().length > 3 ? this.#text(between) : between) + replacement;
      done = index + token.length;
    }
    return result + this.#text(text.slice(done));
  }

  #number(name: string, digits: string): string {
    if (isPasswordName(name)) this.#secrets.add(digits);
    return isPasswordName(name) || (digits.length >= 8 && this.#value(digits) === masked) ? "0" : digits;
  }

  #field(parent: string | undefined, name: string, value: string, isIssuing: boolean): string {
    const isNamed = isCredentialName(name) || (isCredentialName(parent ?? "") && innerName.test(name));
    const isLikely = name.toLowerCase() === "key" || (isIssuing && !isDescriptiveName(name));
    if (value && (isNamed || (isLikely && isOpaque(value)))) return this.#hide(value);
    // An echo of a request may hold its JSON as a string.
    return /^[[{]/.test(value) ? this.#json(value, false) : this.#value(value);
  }

  /** Text that has no structure of its own, but may hold URLs. */
  #value(text: string): string {
    const byName = text.replace(urlPair, (whole, before: string, name: string, value: string) => {
      // OAuth's authorization code has a name that much else has too.
      const isCode = name === "code" && value.length >= 6 && /\d/.test(value);
      if (!isCode && !isCredentialName(percentDecode(name))) return whole;
      this.#secrets.add(percentDecode(value));
      return before + this.#hide(percentDecode(value.replaceAll("+", " ")));
    });
    const byLook = byName
      .replace(/(:\/\/[^\s/:@]{0,200}:)([^\s/@]{1,200})(?=@)/g, (_, before, password) => before + this.#hide(password))
      .replace(credentialLooks, (found) => this.#hide(found));
    // The mask of a query's value runs to the next space, which would take markup with it.
    return this.#secrets.replaceIn(byLook).replace(/[^"<>]+/g, (piece) => this.#maskMarked(piece));
  }

  #hide(secret: string): string {
    this.#secrets.add(secret);
    return masked;
  }

  #noteMarked(value: string): void {
    if (this.#maskMarked(value) === masked) this.#secrets.add(value);
  }

  /** An API key often stands in the user's place, with no password or a token one. */
  #noteBasic(credential: string): void {
    if (!/^[A-Za-z\d+/]+={0,2}$/.test(credential) || credential.length % 4) return;
    const [user = "", ...rest] = decodeText(fromBase64(credential), undefined, false).split(":");
    const password = rest.join(":");
    this.#secrets.add(password);
    if (password.length <= 1 || isOpaque(user)) this.#secrets.add(user);
  }
}

/** What a value may stand for: with the escapes of XML, those of a quoted string, or as UTF-8 among binary data. */
function readingsOf(value: string): string[] {
  const entities: Record<string, string> = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'" };
  const unescaped = value.replace(/&\w+;/g, (entity) => entities[entity] ?? entity);
  return [value, unescaped, unquoted(`"${value}"`), decodeText(fromOctets(value), undefined, false)];
}

function unquoted(quoted: string): string {
  try {
    return JSON.parse(quoted);
  } catch {
    return quoted;
  }
}

function requoted(quoted: string, change: (value: string) => string): string {
  const value = unquoted(quoted);
  const changed = change(value);
  return changed === value ? quoted : JSON.stringify(changed);
}
