// FIPS 180-4. The platform's own digest is async, and is missing from pages without TLS, jsdom and React Native.

let constants: { initial: number[]; rounds: number[] } | undefined;

/** The SHA-256 digest of the bytes. */
export function sha256(bytes: Uint8Array): Uint8Array {
  constants ??= makeConstants();
  const message = pad(bytes);
  const schedule = new DataView(new ArrayBuffer(64 * 4));
  const word = (index: number): number => schedule.getInt32(index * 4);
  const digest = new DataView(new ArrayBuffer(32));
  for (const [index, value] of constants.initial.entries()) digest.setInt32(index * 4, value);

  for (let block = 0; block < message.byteLength; block += 64) {
    let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = wordsOf(digest);
    for (const [round, constant] of constants.rounds.entries()) {
      const next =
        round < 16
          ? message.getInt32(block + round * 4)
          : mix(word(round - 2), 17, 19, 10) + word(round - 7) + mix(word(round - 15), 7, 18, 3) + word(round - 16);
      schedule.setInt32(round * 4, next);
      const first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + constant + next;
      const second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      [h, g, f, e, d, c, b, a] = [g, f, e, (d + first) | 0, c, b, a, (first + second) | 0];
    }
    for (const [index, value] of [a, b, c, d, e, f, g, h].entries()) {
      digest.setInt32(index * 4, digest.getInt32(index * 4) + value);
    }
  }
  return new Uint8Array(digest.buffer);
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
function makeConstants(): { initial: number[]; rounds: number[] } {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < 64; candidate++) {
    if (primes.every((prime) => candidate % prime)) primes.push(candidate);
  }
  const fraction = (root: number): number => (root * 2 ** 32) | 0;
  return { initial: primes.slice(0, 8).map(Math.sqrt).map(fraction), rounds: primes.map(Math.cbrt).map(fraction) };
}

function wordsOf(view: DataView): number[] {
  return Array.from({ length: 8 }, (_, index) => view.getInt32(index * 4));
}

function rotate(word: number, bits: number): number {
  return (word >>> bits) | (word << (32 - bits));
}

function mix(word: number, first: number, second: number, shift: number): number {
  return rotate(word, first) ^ rotate(word, second) ^ (word >>> shift);
}
