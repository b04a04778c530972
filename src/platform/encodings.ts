// Bytes and numbers as text.

// Octets are a string with one character for each byte, as headers, `btoa` and Latin-1 have them.

export function toOctets(bytes: Uint8Array): string {
  let octets = "";
  // In slices, as the number of arguments to a function is limited.
  for (let offset = 0; offset < bytes.length; offset += 8192) {
    octets += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(offset, offset + 8192));
  }
  return octets;
}

export function fromOctets(octets: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(octets.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = octets.charCodeAt(index);
  return bytes;
}

// Where there is a Buffer, it does the work many times as fast, which shows on the bodies in a cache.

export function toBase64(bytes: Uint8Array): string {
  const buffer = globalThis.Buffer?.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return buffer ? buffer.toString("base64") : btoa(toOctets(bytes));
}

export function fromBase64(text: string): Uint8Array {
  // Buffer would skip what is not base64, where atob throws.
  const octets = atob(text);
  const buffer = globalThis.Buffer?.from(octets, "latin1");
  return buffer ? new Uint8Array(buffer) : fromOctets(octets);
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Random bytes in hexadecimal, for names that must not collide. Not for keys: React Native has only `Math.random`. */
export function randomHex(byteCount: number): string {
  const bytes = new Uint8Array(byteCount);
  return toHex(globalThis.crypto?.getRandomValues?.(bytes) ?? bytes.map(() => Math.random() * 256));
}

/** A finite number in plain digits. The language writes `5e-7` and `1e+21`, which many servers misread. */
export function decimalText(value: number): string {
  const [mantissa = "", exponentText] = `${Math.abs(value)}`.split("e");
  if (!exponentText) return `${value}`;
  const digits = mantissa.replace(".", "");
  const exponent = Number(exponentText);
  const text = exponent < 0 ? `0.${"0".repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, "0");
  return value < 0 ? `-${text}` : text;
}

/** Whether the text holds half a character, which UTF-8 cannot. */
export function hasLoneSurrogate(text: string): boolean {
  return /\p{Cs}/u.test(text);
}
