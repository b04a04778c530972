// An entry as text. A server may repeat a credential anywhere in a response, in any encoding, so all of it is
// encrypted, with a key that only a caller who has the same URL and credentials can make.
import { chacha20poly1305 } from "@noble/ciphers/chacha";
import { hexToBytes } from "@noble/ciphers/utils";
import { concat, toBytes } from "../../../platform/bytes.js";
import { fromBase64, randomHex, toBase64 } from "../../../platform/encodings.js";
import { isObject } from "../../../platform/kinds.js";
import { decodeText } from "../../../platform/text-decoding.js";
import type { HeaderRecord } from "../rules/directives.js";
import { storableHeaders, type Variant } from "../rules/variant.js";

type Head = Omit<Variant, "body"> & { readonly size: number };

const nonceBytes = 12;
const lineFeed = 0x0a;

/** Format 2. `sealed` is the encryption of one line of JSON with each variant's head, and then their bodies. */
export function writeEntry(variants: readonly Variant[], secret: Uint8Array): string {
  const heads = variants.map(({ body, ...head }): Head => ({ ...head, size: body.length }));
  const content = concat([toBytes(`${JSON.stringify(heads)}\n`), ...variants.map(({ body }) => body)]);
  const nonce = randomHex(nonceBytes);
  const sealed = toBase64(chacha20poly1305(secret, hexToBytes(nonce)).encrypt(content));
  // Neither needs escaping, and JSON.stringify would copy all of it once more.
  return `{"version":2,"nonce":"${nonce}","sealed":"${sealed}"}`;
}

/** The variants of an entry. One that is damaged, or that a later release wrote, has none. */
export function readEntry(text: string, secret: Uint8Array): Variant[] {
  try {
    const { version, nonce, sealed, variants } = JSON.parse(text);
    if (version === 1) return variants.map(fromFormat1);
    if (version !== 2) return [];
    return fromContent(chacha20poly1305(secret, hexToBytes(nonce)).decrypt(fromBase64(sealed)));
  } catch {
    return [];
  }
}

/** The cipher has proved that `writeEntry` made these bytes, so they need no check. */
function fromContent(content: Uint8Array): Variant[] {
  let end = content.indexOf(lineFeed) + 1;
  const heads: Head[] = JSON.parse(decodeText(content.subarray(0, end)));
  return heads.map(({ size, ...head }) => {
    end += size;
    return { ...head, body: content.subarray(end - size, end) };
  });
}

/** In format 1, `policy` is what http-cache-semantics 4 makes of a response. */
function fromFormat1({ policy, body }: { policy: Record<string, unknown>; body: string }): Variant {
  const { t: sentAt, st: status, resh: headers, reqh: selectedBy } = policy;
  if (typeof sentAt !== "number" || typeof status !== "number" || !isHeaderRecord(headers)) {
    throw new TypeError("the entry is damaged");
  }
  return {
    sentAt,
    status,
    headers: storableHeaders(headers),
    selectedBy: isHeaderRecord(selectedBy) ? selectedBy : {},
    body: fromBase64(body),
  };
}

function isHeaderRecord(value: unknown): value is HeaderRecord {
  return isObject(value) && Object.values(value).every((each) => typeof each === "string");
}
