import { equalBytes, hexToBytes } from "@noble/ciphers/utils";
import { checkOptions, either, oneOf, positive, text } from "../errors/option-checks.js";
import { RestError, refuse } from "../errors/rest-error.js";
import { concat, toBytes } from "../platform/bytes.js";
import { fromBase64 } from "../platform/encodings.js";
import { isBytes } from "../platform/kinds.js";
import { listOf } from "../platform/records.js";

/** How an API signs its deliveries. */
export interface WebhookSignature {
  /** Whether the delivery is genuine. It may throw an `auth` error that says what is wrong. */
  verify(body: Uint8Array, header: (name: string) => string | undefined): boolean | Promise<boolean>;
}

/** While a secret rotates, list the new one and the old. Bytes are the key itself. */
type Secrets = string | Uint8Array | readonly (string | Uint8Array)[];

/** Settings of {@link standardSignature} and {@link stripeSignature}. */
interface TimestampOptions {
  /** How many milliseconds the signed time may be from ours. Five minutes by default. */
  readonly tolerance?: number | undefined;
}

/** Settings of {@link hmacSignature}. */
interface HmacOptions {
  /** The header that holds the signature, such as `x-hub-signature-256`. */
  readonly header: string;
  /** What stands before the signature, such as `sha256=`. Nothing by default. */
  readonly prefix?: string | undefined;
  /** `"hex"` by default. */
  readonly encoding?: "hex" | "base64" | "base64url" | undefined;
}

/** Standard Webhooks, with a secret such as `whsec_…`. It also takes the same headers under Svix's names. */
export function standardSignature(secret: Secrets, options: TimestampOptions = {}): WebhookSignature {
  const owner = "standardSignature()";
  const checkTime = timeCheck(owner, options);
  const isSigned = hmacCheck(owner, secret, (given) => {
    const key = decoded(given.trim().replace(/^whsec_/, ""), "base64");
    return key ?? refuse(`the secret of ${owner} must be base64, with or without whsec_ before it`);
  });
  return {
    async verify(body, header) {
      const read = (name: string): string =>
        header(`webhook-${name}`) || header(`svix-${name}`) || missing(`webhook-${name} header`);
      const signatures = valuesAfter("v1,", read("signature").split(/,? +/));
      const timestamp = read("timestamp");
      return (await isSigned(`${read("id")}.${timestamp}.`, body, signatures, "base64")) && checkTime(timestamp);
    },
  };
}

/** Stripe's scheme: a time and signatures in `Stripe-Signature`. */
export function stripeSignature(secret: Secrets, options: TimestampOptions = {}): WebhookSignature {
  const owner = "stripeSignature()";
  const checkTime = timeCheck(owner, options);
  const isSigned = hmacCheck(owner, secret, (given) => toBytes(given.trim()));
  return {
    async verify(body, header) {
      const parts = (header("stripe-signature") || missing("stripe-signature header")).split(",");
      const timestamp = valuesAfter("t=", parts)[0] ?? missing("time in its stripe-signature header");
      return (await isSigned(`${timestamp}.`, body, valuesAfter("v1=", parts), "hex")) && checkTime(timestamp);
    },
  };
}

/**
 * An HMAC-SHA256 of the body alone, as GitHub, Gitea and Shopify send. It has no time, so it never goes stale.
 *
 * @example
 * hmacSignature(secret, { header: "x-hub-signature-256", prefix: "sha256=" });
 */
export function hmacSignature(secret: Secrets, options: HmacOptions): WebhookSignature {
  const owner = "hmacSignature()";
  const rules = { header: text, prefix: either(text, oneOf("")), encoding: oneOf("hex", "base64", "base64url") };
  checkOptions(owner, options, rules, ["header"]);
  const { header: name, prefix = "", encoding = "hex" } = options;
  const isSigned = hmacCheck(owner, secret, toBytes);
  return {
    async verify(body, header) {
      const value = header(name) || missing(`${name} header`);
      // A sender that rotates its secret lists a signature for each.
      return isSigned("", body, valuesAfter(prefix, [value, ...value.split(",")]), encoding);
    },
  };
}

type Encoding = NonNullable<HmacOptions["encoding"]>;
type HmacCheck = (head: string, body: Uint8Array, signatures: string[], encoding: Encoding) => Promise<boolean>;

/** Makes a test of whether any signature is the HMAC of `head` and `body` under any of the secrets. */
function hmacCheck(owner: string, secrets: Secrets, keyOf: (secret: string) => Uint8Array): HmacCheck {
  const keys = listOf(secrets).map((secret) => (typeof secret === "string" && secret.trim() ? keyOf(secret) : secret));
  // Anybody could sign with an empty key, as an environment variable that is not set would give.
  if (!keys.length || !keys.every(isKey)) refuse(`${owner} needs a secret that is not empty, or a list of such`);
  return async (head, body, signatures, encoding) => {
    const content = concat([toBytes(head), body]);
    const given = signatures.flatMap((signature) => decoded(signature, encoding) ?? []);
    const expected = await Promise.all(keys.map((key) => hmac(key, content)));
    // `equalBytes` takes the same time wherever the two differ.
    return expected.some((digest) => given.some((signature) => equalBytes(digest, signature)));
  };
}

function isKey(key: unknown): key is Uint8Array {
  return isBytes(key) && key.length > 0;
}

async function hmac(secret: Uint8Array, content: Uint8Array): Promise<Uint8Array> {
  const subtle =
    globalThis.crypto?.subtle ?? refuse("this platform has no Web Crypto, which a webhook's signature needs");
  // The DOM's types know no bytes that might lie in a shared buffer.
  const key = await subtle.importKey("raw", secret as BufferSource, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  return new Uint8Array(await subtle.sign("HMAC", key, content as BufferSource));
}

/** Makes a check of a signed time in seconds, which keeps a captured delivery from being sent again later. */
function timeCheck(owner: string, options: TimestampOptions): (timestamp: string) => true {
  checkOptions(owner, options, { tolerance: positive });
  const { tolerance = 300_000 } = options;
  return (timestamp) => {
    const age = Math.floor(Date.now() / 1000) - Number(timestamp);
    if (Math.abs(age) * 1000 <= tolerance) return true;
    const problem = age < 0 ? `${-age} s in the future` : `${age} s old`;
    throw new RestError(
      "auth",
      `the webhook's timestamp is ${problem}, which is past the tolerance of ${tolerance} ms`,
    );
  };
}

function valuesAfter(prefix: string, parts: readonly string[]): string[] {
  const trimmed = parts.map((part) => part.trim());
  return trimmed.filter((part) => part.startsWith(prefix)).map((part) => part.slice(prefix.length));
}

function decoded(value: string, encoding: Encoding): Uint8Array | undefined {
  try {
    return encoding === "hex" ? hexToBytes(value) : fromBase64(value.replaceAll("-", "+").replaceAll("_", "/"));
  } catch {
    return undefined;
  }
}

function missing(what: string): never {
  throw new RestError("auth", `the webhook's delivery has no ${what}`);
}
