export function toBase64(bytes: Uint8Array): string {
  let octets = "";
  // In slices, as the number of arguments to a function is limited.
  for (let offset = 0; offset < bytes.length; offset += 8192) {
    octets += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(offset, offset + 8192));
  }
  return btoa(octets);
}

export function fromBase64(text: string): Uint8Array {
  const octets = atob(text);
  const bytes = new Uint8Array(octets.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = octets.charCodeAt(index);
  return bytes;
}
