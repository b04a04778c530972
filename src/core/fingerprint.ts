import type { Payload, PendingPayload } from "../payloads/payload.js";
import { concat, toBytes } from "../platform/bytes.js";
import { randomHex, toHex } from "../platform/encodings.js";
import { isBytes, isObject } from "../platform/kinds.js";
import { sha256 } from "../platform/sha256.js";
import type { Plan } from "./request-plan.js";

const identities = /* @__PURE__ */ new WeakMap<object, string>();

/** A digest of what a request sends. It tells requests apart by their secrets too, without showing them. */
export function fingerprintOf(plan: Plan): string {
  const { method, url, payload, refusal } = plan;
  const headers = [...plan.headers].map(([name, { value }]) => JSON.stringify([name, value])).sort();
  const pieces = [`${method} ${url} ${headers} ${refusal?.message}`, ...(payload ? piecesOf(payload, plan) : [])];
  return toHex(sha256(concat(pieces.map((piece) => sha256(toBytes(piece))))).subarray(0, 16));
}

function piecesOf(payload: Payload | PendingPayload, plan: Plan): (string | Uint8Array)[] {
  if ("unchecked" in payload) return [writtenAnyhow(payload.unchecked, plan)];
  const { type, body, sources = [body] } = payload;
  const [typeWithoutBoundary = ""] = type.split("; boundary=");
  return [typeWithoutBoundary, ...sources.map((source) => (isBytes(source) ? source : identityOf(source)))];
}

function writtenAnyhow(value: unknown, { settings }: Plan): string | Uint8Array {
  try {
    return settings.json.serialize(value);
  } catch {
    return isObject(value) ? identityOf(value) : String(value);
  }
}

/** A stream or a file cannot be read at once, so it is equal only to itself. */
function identityOf(source: object): string {
  const identity = identities.get(source) ?? randomHex(16);
  identities.set(source, identity);
  return identity;
}
