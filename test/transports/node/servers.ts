import { execFile } from "node:child_process";
import { createSecureServer } from "node:http2";
import { createServer as createSocketServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { promisify } from "node:util";
import { RestClient } from "restface";
import { selfSigned } from "../../support/certificates.js";
import { listen } from "../../support/server.js";
import { ownTransport } from "../../support/transports.js";

export const identity = selfSigned("server");
export const tls = { ca: identity.cert };
export const ignore = () => {};
export const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));
export const clientOf = (baseUrl, options, config) =>
  new RestClient({ baseUrl, transport: ownTransport(options), ...config });

/** Like `listen`, and counts all the connections that were ever made. */
export async function listenAndCount(server, protocol) {
  const count = { connections: 0, peak: 0 };
  const listening = await listen(server, protocol);
  server.on("connection", (socket) => {
    socket.on("error", ignore);
    count.connections++;
    count.peak = Math.max(count.peak, listening.sockets.size);
  });
  return { ...listening, count };
}

/** Calls `handle(socket, index)` once the first bytes of a connection have come. */
export function serveSockets(handle) {
  let index = 0;
  return listenAndCount(
    createSocketServer({ noDelay: true }, (socket) => socket.once("data", () => handle(socket, index++))),
  );
}

/** Node's HTTP/2 server. `handle` gets each stream and its headers. */
export async function serveHttp2(handle, serverOptions) {
  const server = createSecureServer({ ...identity, ...serverOptions });
  server.on("stream", (stream, headers) => handle(stream.on("error", ignore), headers));
  return withHttp2Client(await listenAndCount(server, "https"));
}

export function respond(stream, body, headers) {
  if (stream.destroyed) return;
  stream.respond({ ":status": 200, ...headers });
  stream.end(body);
}

const frameTypes = { data: 0, headers: 1, reset: 3, settings: 4, goaway: 7 };
const uint32 = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
const literal = (text) => Buffer.concat([Buffer.from([text.length]), Buffer.from(text, "latin1")]);

/**
 * An HTTP/2 server that writes the frames that it is told to, which Node's would not. `handle(peer, index)` is called
 * for each request. It replies to no ping.
 */
export async function serveFrames(handle) {
  let index = 0;
  const server = createTlsServer({ ...identity, ALPNProtocols: ["h2"] }, (socket) => {
    function write(type, flags, id, payload = Buffer.alloc(0)) {
      socket.write(
        Buffer.concat([uint32(payload.length).subarray(1), Buffer.from([type, flags]), uint32(id), payload]),
      );
    }
    const peerFor = (id) => ({
      id,
      socket,
      head(headers = {}, isLast = false) {
        const fields = Object.entries({ ":status": 200, ...headers });
        const block = fields.flatMap(([name, value]) => [Buffer.from([0]), literal(name), literal(`${value}`)]);
        write(frameTypes.headers, isLast ? 5 : 4, id, Buffer.concat(block));
      },
      data: (text, isLast = false) => write(frameTypes.data, Number(isLast), id, Buffer.from(text)),
      reset: (code) => write(frameTypes.reset, 0, id, uint32(code)),
      goAway: (lastId, code = 0) => write(frameTypes.goaway, 0, 0, Buffer.concat([uint32(lastId), uint32(code)])),
    });
    let unread = Buffer.alloc(0);
    let offset = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".length;
    write(frameTypes.settings, 0, 0);
    socket.on("error", ignore).on("data", (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= offset + 9 && unread.length >= offset + 9 + unread.readUIntBE(offset, 3)) {
        const [type, flags] = unread.subarray(offset + 3);
        if (type === frameTypes.settings && !flags) write(frameTypes.settings, 1, 0);
        if (type === frameTypes.headers) handle(peerFor(unread.readUInt32BE(offset + 5)), index++);
        offset += 9 + unread.readUIntBE(offset, 3);
      }
    });
  });
  return withHttp2Client(await listenAndCount(server, "https"));
}

function withHttp2Client(listening) {
  return {
    ...listening,
    client: (options, config) => clientOf(listening.url, { tls, http2: true, ...options }, config),
  };
}

/** Runs a module in a process of its own, which must end by itself. `launcher` is a command to start Node through. */
export async function runProgram(body, launcher = []) {
  const program = `
    import { RestClient } from "./src/index.ts";
    import { nodeTransport } from "./src/entries/node.ts";
    const tls = ${JSON.stringify(tls)};
    const clientOf = (baseUrl, options) => new RestClient({ baseUrl, timeout: Infinity, idleTimeout: Infinity, transport: nodeTransport(options) });
    ${body}`;
  const [command, ...rest] = [...launcher, process.execPath, "--import", "tsx", "--input-type=module", "-e", program];
  const { stdout, stderr } = await promisify(execFile)(command, rest, { timeout: 28_000 });
  return stdout.trim() + stderr;
}
