import { callable, checkOptions, text } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import { headerName } from "../../http/headers.js";
import type { HttpRequest } from "../../http/http-request.js";
import { randomHex } from "../../platform/encodings.js";

/** The long form of the setting `idempotencyKey`. */
export interface IdempotencyKeyOptions {
  /** `Idempotency-Key` by default. */
  readonly header?: string | undefined;
  /** Is asked once for each call. By default, and for `undefined`, the key is a UUID. */
  readonly key?: ((request: HttpRequest) => string | undefined | Promise<string | undefined>) | undefined;
}

const standardHeader = "idempotency-key";

/** Finds and makes the keys by which a server tells a repeated write from a new one. */
export class IdempotencyKeys {
  /** Whether a write without a key is given one. */
  readonly areMade: boolean;
  readonly header: string;
  readonly #make: IdempotencyKeyOptions["key"];

  constructor(setting: boolean | (() => string) | IdempotencyKeyOptions = false) {
    const options = typeof setting === "object" ? setting : {};
    checkOptions("idempotencyKey", options, { header: text, key: callable });
    this.areMade = setting !== false;
    this.header = headerName(options.header ?? standardHeader);
    this.#make = typeof setting === "function" ? () => setting() : options.key;
  }

  /** The request's key. It counts only if it reaches the server. */
  of({ trusted, headers, originHeaders }: HttpRequest): string | undefined {
    return originHeaders[this.header] ?? (trusted ? headers[this.header] : undefined);
  }

  /** Gives the request its call's key. One that the caller has set under the standard name moves to the API's. */
  async addTo(request: HttpRequest): Promise<HttpRequest> {
    const { call, headers } = request;
    call.idempotencyKey ??= headers[standardHeader] ?? (await this.#newKey(request));
    return { ...request, headers: { ...headers, [this.header]: call.idempotencyKey } };
  }

  async #newKey(request: HttpRequest): Promise<string> {
    const key = (await this.#make?.(request)) ?? randomUuid();
    return `${key}` || refuse("the idempotency key is empty");
  }
}

/** Version 4 (RFC 9562, 5.4). `crypto.randomUUID` is missing on a page of plain HTTP, and in React Native. */
function randomUuid(): string {
  const variant = (0x80 | (Number.parseInt(randomHex(1), 16) & 0x3f)).toString(16);
  return [randomHex(4), randomHex(2), `4${randomHex(2).slice(1)}`, variant + randomHex(1), randomHex(6)].join("-");
}
