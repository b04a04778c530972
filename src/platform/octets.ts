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
