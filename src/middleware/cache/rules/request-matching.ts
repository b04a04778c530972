import { harmlessHeaders } from "../../../errors/secrets.js";
import { tokensOf } from "../../../http/header-values.js";
import type { HttpRequest } from "../../../http/http-request.js";
import { connectionOf, namedSettings } from "./connections.js";
import type { HeaderRecord } from "./directives.js";
import type { Variant } from "./variant.js";

const tracingHeaders = new Set([
  "b3",
  "baggage",
  "correlation-id",
  "request-id",
  "sentry-trace",
  "traceparent",
  "tracestate",
  "x-correlation-id",
  "x-request-id",
]);

/** Lists whose members are the same in any letter case. */
const caselessLists = new Set(["accept-encoding", "accept-language"]);

/** Tells which requests one response may serve. Any header that is not known to be harmless counts as a credential. */
export class RequestMatching {
  readonly #ignored: ReadonlySet<string>;

  constructor(ignoreHeaders: readonly string[]) {
    this.#ignored = new Set(ignoreHeaders.map((name) => name.toLowerCase()));
  }

  /** Who asks for what. The keys of stored entries are made from this text, so it must stay as it is. */
  identityOf(request: HttpRequest, connectionLabel?: string): string {
    const { url, headers, decompress } = request;
    const connection = connectionOf(request);
    const settings = namedSettings(connection);
    const credentials = Object.entries(headers).filter(([name]) => this.#isCredential(name));
    const identity: unknown[] = [url, credentials.sort()];
    if (decompress === false) identity.push("as sent");
    if (connection.credentials) identity.push(connection.credentials);
    if (settings || connectionLabel !== undefined) identity.push({ ...settings, connectionLabel });
    return JSON.stringify(identity);
  }

  /** What else two requests of one identity must agree in, to be sent as one. */
  preferencesOf({ headers, maxBodyBytes, init }: HttpRequest): string {
    const preferences = Object.entries(headers).filter(([name]) => harmlessHeaders.has(name));
    return JSON.stringify([preferences.sort(), maxBodyBytes, init?.cache, init?.redirect]);
  }

  /** The request's part in the choice of a response with these headers. */
  selection(request: HttpRequest, { vary }: HeaderRecord): HeaderRecord {
    const names = this.#selecting(vary);
    return Object.fromEntries(Object.entries(request.headers).filter(([name]) => names.includes(name)));
  }

  /** Whether a response of the request's identity fits its other headers too (RFC 9111, 4.1). */
  selects(request: HttpRequest, { headers, selectedBy }: Variant): boolean {
    return this.#selecting(headers.vary).every(
      (name) => normalValue(request.headers, name) === normalValue(selectedBy, name),
    );
  }

  #selecting(vary: string | undefined): string[] {
    return tokensOf(vary).filter((name) => !this.#isCredential(name));
  }

  #isCredential(name: string): boolean {
    const isTracing = tracingHeaders.has(name) || name.startsWith("x-b3-");
    return !harmlessHeaders.has(name) && name !== "pragma" && !isTracing && !this.#ignored.has(name);
  }
}

/** One spelling for values that mean the same. The order stays, as servers take the first of equal choices. */
function normalValue(headers: HeaderRecord, name: string): string | undefined {
  const value = headers[name];
  const isCaseless = caselessLists.has(name);
  // Inside quotes, spaces and separators are data.
  if (value === undefined || value.includes('"') || !(isCaseless || name === "accept")) return value;
  const members = (isCaseless ? value.toLowerCase() : value).split(",").map(normalMember);
  return members.filter(Boolean).join(",");
}

function normalMember(member: string): string {
  const [choice = "", ...parameters] = member.split(";").map((part) => part.trim());
  const significant = parameters.map(normalParameter).filter((parameter) => parameter !== "q=1");
  return [choice.toLowerCase(), ...significant].join(";");
}

function normalParameter(parameter: string): string {
  return /^q=[\d.]+$/i.test(parameter) ? `q=${Number(parameter.slice("q=".length))}` : parameter;
}
