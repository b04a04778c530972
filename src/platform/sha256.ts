import { nodeModule } from "./runtime.js";

/** The SHA-256 digest of the bytes. Web Crypto's is async, and is missing from pages without TLS and React Native. */
export function sha256(bytes: Uint8Array): Uint8Array {
  return nodeModule("crypto")?.createHash("sha256").update(bytes).digest() ?? portableSha256(bytes);
}

type Constants = { initial: number[]; rounds: number[] };

let constants: Constants | undefined;
const schedule = /* @__PURE__ */ new Int32Array(64);
const word = (index: number): number => schedule[index] ?? 0;

/** FIPS 180-4, 6.2.2, for where there is no `node:crypto`. A library would add over 1 kB to every browser's bundle. */
function portableSha256(bytes: Uint8Array): Uint8Array {
  constants ??= makeConstants();
  const { rounds } = constants;
  const message = pad(bytes);
  let hash = constants.initial;

  for (let block = 0; block < message.byteLength; block += 64) {
    let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = hash;
    for (let round = 0; round < 64; round++) {
      schedule[round] =
        round < 16
          ? message.getInt32(block + round * 4)
          : mix(word(round - 2), 17, 19, 10) + word(round - 7) + mix(word(round - 15), 7, 18, 3) + word(round - 16);
      const choice = (e & f) ^ (~e & g);
      const majority = (a & b) ^ (a & c) ^ (b & c);
      const first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + (rounds[round] ?? 0) + word(round);
      const second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
      h = g;
      g = f;
      f = e;
      e = (d + first) | 0;
      d = c;
      c = b;
      b = a;
      a = (first + second) | 0;
    }
    hash = add(hash, [a, b, c, d, e, f, g, h]);
  }
  return Uint8Array.from(hash.flatMap((value) => [value >> 24, value >> 16, value >> 8, value]));
}

/** The message, a one bit, zeros, and the length in bits, in whole blocks of 64 bytes (5.1.1). */
function pad(bytes: Uint8Array): DataView {
  const padded = new Uint8Array(Math.ceil((bytes.length + 9) / 64) * 64);
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  const view = new DataView(padded.buffer);
  view.setUint32(padded.length - 8, bytes.length / 2 ** 29);
  view.setUint32(padded.length - 4, bytes.length * 8);
  return view;
}

/** The fractions of the roots of the first primes (4.2.2 and 5.3.3). */
function makeConstants(): Constants {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < 64; candidate++) {
    if (primes.every((prime) => candidate % prime)) primes.push(candidate);
  }
  const fraction = (root: number): number => (root * 2 ** 32) | 0;
  return { initial: primes.slice(0, 8).map(Math.sqrt).map(fraction), rounds: primes.map(Math.cbrt).map(fraction) };
}

function add(words: readonly number[], others: readonly number[]): number[] {
  return words.map((value, index) => (value + (others[index] ?? 0)) | 0);
}

function rotate(word: number, bits: number): number {
  return (word >>> bits) | (word << (32 - bits));
}

function mix(word: number, first: number, second: number, shift: number): number {
  return rotate(word, first) ^ rotate(word, second) ^ (word >>> shift);
}
