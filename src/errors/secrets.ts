import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import type { ValidationIssue } from "./rest-error.js";
import { isError } from "./thrown.js";

/** Node's hook for what `console.log` prints. */
export const inspect: unique symbol = Symbol.for("nodejs.util.inspect.custom");

/** The request headers that any origin may see and any log may show. */
export const harmlessHeaders: ReadonlySet<string> = /* @__PURE__ */ new Set([
  "accept",
  "accept-encoding",
  "accept-language",
  "cache-control",
  "content-encoding",
  "content-language",
  "content-type",
  "if-match",
  "if-modified-since",
  "if-none-match",
  "if-range",
  "if-unmodified-since",
  "range",
  "user-agent",
]);

/** The names of query parameters that hold credentials: whole names, and how longer ones end. */
const credentialNames = ["key", "token", "sig"];
const credentialEndings = [
  "api.?key",
  "access.?key.?id",
  "(?:access|auth|private|refresh|security).?token",
  "credential",
  "password",
  "secret",
  "signature",
];
const credentialParameter = /* @__PURE__ */ parameterPattern(credentialNames, credentialEndings);

function parameterPattern(names: readonly string[], endings: readonly string[]): RegExp {
  return new RegExp(`([?&](?:${names.join("|")}|[\\w-]{0,40}(?:${endings.join("|")}))=)[^&#\\s]+`, "gi");
}

/** Hides the given secrets, and the values of query parameters that are named like credentials. */
export function maskSecrets(text: string, secrets: Iterable<string> = []): string {
  let masked = text;
  for (const secret of [...secrets].sort((a, b) => b.length - a.length)) {
    const pattern = secret.replace(/\W/gu, spellingsOf);
    // A short secret counts only as a whole word, or the key "a" would riddle every URL.
    const word = `(?<=^|[^\\w.]|%\\w\\w|\\\\u\\w{4})${pattern}(?!\\w)`;
    masked = masked.replace(new RegExp(secret.length < 8 ? word : pattern, "gu"), "***");
  }
  return masked.replace(credentialParameter, "$1***");
}

/** A pattern for the character as it is, or escaped for a URL, a form, JSON or HTML. */
function spellingsOf(character: string): string {
  const hex = character.codePointAt(0)?.toString(16).padStart(2, "0");
  const inUrl = /[\0-~\p{Cs}]/u.test(character) ? `%${hex}` : encodeURIComponent(character);
  const inJson = `\\\\?\\u{${hex}}|(?:\\\\u\\w{4}){${character.length}}`;
  return `(?:${inJson}|${inUrl.toUpperCase()}|${inUrl.toLowerCase()}|&#?\\w+;${character === " " ? "|\\+" : ""})`;
}

/** Marks the request's credential headers as secret, in case a server or a library repeats them. */
export function markCredentialHeaders({ headers, call }: HttpRequest): void {
  for (const [name, value] of Object.entries(headers)) {
    if (/auth|cookie|(?<!idempotency-)key|token|secret/.test(name)) call.markSecret(`${value}`.replace(/^\w+ /, ""));
  }
}

/** Masks a foreign error in place. Libraries put URLs and bodies in theirs, and `console.log` prints causes. */
export function maskCause(cause: unknown, request: HttpRequest, depth = 5): void {
  if (!isError(cause) || !depth) return;
  for (const name of Object.getOwnPropertyNames(cause)) {
    const value: unknown = Reflect.get(cause, name);
    if (typeof value === "string") Reflect.set(cause, name, request.call.mask(value));
  }
  maskCause(cause.cause, request, depth - 1);
}

/** A server may repeat a secret as a key, or as a value that the schema quotes. */
export function maskIssue({ path, message }: ValidationIssue, mask: (text: string) => string): ValidationIssue {
  return { path: path.map((key) => (typeof key === "string" ? mask(key) : key)), message: mask(message) };
}

/** A request as it may be printed: its URL masked, and only the values of harmless headers. */
export function printable(this: HttpRequest): object {
  const headers = Object.entries(this.headers).map(([name, value]) => [
    name,
    harmlessHeaders.has(name) ? value : "***",
  ]);
  return { method: this.method, url: this.call.mask(this.url), headers: Object.fromEntries(headers) };
}

/** A short value does not count: a header such as `x-auth-version: 2` must not hide the way to page 2. */
export function holdsSecret(value: string, { request }: HttpResponse): boolean {
  return value.length - request.call.mask(value).length >= 8 - "***".length;
}
