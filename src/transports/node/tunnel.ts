import { isIPv4, isIPv6, type Socket } from "node:net";
import type { Address } from "./address.js";
import { nextEvent } from "./connecting.js";
import { headLengthOf, maxShortHeadBytes } from "./http1-socket.js";
import { authorizationFor, type ProxyServer } from "./proxy.js";

/** Asks an HTTP proxy to join the socket to the target (RFC 9110, 9.3.6). */
export async function openHttpTunnel(socket: Socket, proxy: ProxyServer, { host, port }: Address): Promise<void> {
  const authority = isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
  const authorization = authorizationFor(proxy);
  const credentials = authorization ? `proxy-authorization: ${authorization}\r\n` : "";
  socket.write(`CONNECT ${authority} HTTP/1.1\r\nhost: ${authority}\r\n${credentials}\r\n`);
  let status = "1";
  while (status.startsWith("1")) {
    const head = await readReply(socket, headLengthOf);
    status = /^HTTP\/1\.\d (\d{3})/.exec(head.toString("latin1"))?.[1] ?? "something that is not HTTP";
  }
  if (status.startsWith("2")) return;
  const message = `the proxy answered CONNECT with ${status}`;
  throw status === "403" || status === "407" ? denial(message) : new Error(message);
}

const socks = { version: 5, connect: 1, open: 0, password: 2, ipv4: 1, name: 3, ipv6: 4 };

/** Asks a SOCKS 5 proxy to join the socket to the target, whose name it resolves (RFC 1928 and RFC 1929). */
export async function openSocksTunnel(socket: Socket, { credentials }: ProxyServer, target: Address): Promise<void> {
  const methods = credentials ? [socks.open, socks.password] : [socks.open];
  socket.write(Buffer.from([socks.version, methods.length, ...methods]));
  const [version, method = -1] = await readReply(socket, () => 2);
  if (version !== socks.version) throw new Error("the proxy does not speak SOCKS 5");
  if (!methods.includes(method)) throw denial("the SOCKS proxy asks for other credentials");
  if (credentials && method === socks.password) {
    socket.write(Buffer.from([1, ...withLength(credentials.user), ...withLength(credentials.password)]));
    const [, status] = await readReply(socket, () => 2);
    if (status) throw denial("the SOCKS proxy refused the credentials");
  }
  const { host, port } = target;
  const address = isIPv4(host) ? [socks.ipv4, ...host.split(".").map(Number)] : [socks.name, ...withLength(host)];
  socket.write(Buffer.from([socks.version, socks.connect, 0, ...address, port >> 8, port & 0xff]));
  const [, failure] = await readReply(socket, socksReplyLengthOf);
  if (failure) throw new Error(`the SOCKS proxy could not connect, and answered with code ${failure}`);
}

/** The code tells `retry()` that another attempt would be denied too. */
function denial(message: string): Error {
  return Object.assign(new Error(message), { code: "PROXY_DENIED" });
}

function withLength(text: string): number[] {
  const bytes = Buffer.from(text);
  if (bytes.length > 255) throw new Error("SOCKS takes no name or password of over 255 bytes");
  return [bytes.length, ...bytes];
}

/** Four bytes, an address of the kind that the fourth names, and a port. */
function socksReplyLengthOf([, , , kind, nameLength]: Buffer): number | undefined {
  if (nameLength === undefined) return undefined;
  if (kind === socks.name) return 4 + 1 + nameLength + 2;
  return 4 + (kind === socks.ipv6 ? 16 : 4) + 2;
}

/** Reads one reply and no more. `lengthOf` tells its length from its start, once it can. */
async function readReply(socket: Socket, lengthOf: (start: Buffer) => number | undefined): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  while (bytes.length <= maxShortHeadBytes) {
    const chunk: Buffer | null = socket.read();
    if (!chunk) {
      await nextEvent(socket, "readable");
      if (!socket.readableLength) throw new Error("the proxy closed the connection");
      continue;
    }
    bytes = Buffer.concat([bytes, chunk]);
    const length = lengthOf(bytes);
    if (length === undefined || length > bytes.length) continue;
    if (length < bytes.length) socket.unshift(bytes.subarray(length));
    return bytes.subarray(0, length);
  }
  throw new Error(`the proxy's response is longer than ${maxShortHeadBytes} bytes`);
}
