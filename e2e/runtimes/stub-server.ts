import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import type { Command, Reply, SeenRequest } from "./suite/protocol.js";

interface Stub {
  readonly replies: Reply[];
  readonly seen: SeenRequest[];
  latest?: ServerResponse;
}

export interface StubServer {
  readonly origin: string;
  /** What a browser loads, by path. */
  readonly files: Map<string, { type: string; text: string }>;
  close(): void;
}

const compressors = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };

/** A loopback server that the suite scripts through `/control`. Each stub answers all that is under `/stubs/{id}`. */
export async function startStubServer(): Promise<StubServer> {
  const files: StubServer["files"] = new Map();
  const stubs = new Map<string, Stub>();
  const server = createServer(async (request, response) => {
    const stub = stubs.get(/^\/stubs\/([\w-]+)/.exec(request.url ?? "")?.[1] ?? "");
    if (stub) return respond(stub, request, response);
    if (request.url !== "/control") {
      const file = files.get(request.url?.split("?")[0] ?? "");
      if (!file) return response.writeHead(404).end();
      return response.writeHead(200, { "content-type": `${file.type}; charset=utf-8` }).end(file.text);
    }
    const result = obey(stubs, (await json(request)) as Command);
    return response.writeHead(200, { "access-control-allow-origin": "*" }).end(JSON.stringify(result));
  });
  // A connection that the server closes for idleness could die under the next test's request.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    files,
    close: () => server.close().closeAllConnections(),
  };
}

function obey(stubs: Map<string, Stub>, command: Command): string | SeenRequest[] {
  if ("replies" in command) {
    const id = randomUUID();
    stubs.set(id, { replies: command.replies, seen: [] });
    return id;
  }
  const { seen, latest } = stubs.get(command.id) as Stub;
  if (command.write) latest?.write(command.write);
  if (command.disconnect) latest?.destroy();
  return seen;
}

function respond(stub: Stub, request: IncomingMessage, response: ServerResponse): void {
  const { method = "", url = "" } = request;
  const headers = request.headers as SeenRequest["headers"];
  const seen = { method, path: url.replace(/^\/stubs\/[\w-]+/, ""), headers, body: "", closed: false };
  stub.seen.push(seen);
  response.on("close", () => (seen.closed = true));
  request.setEncoding("utf8").on("data", (chunk) => (seen.body += chunk));
  request.on("end", () => {
    const isPreflight = "access-control-request-method" in headers;
    const reply = (stub.replies.length > 1 && !isPreflight ? stub.replies.shift() : stub.replies[0]) ?? {};
    if (headers.origin && reply.cors !== false) allowOrigin(headers, response);
    stub.latest = response;
    send(isPreflight ? { status: 204 } : reply, response);
  });
}

function allowOrigin(headers: SeenRequest["headers"], response: ServerResponse): void {
  response.setHeader("access-control-allow-origin", headers.origin ?? "");
  response.setHeader("access-control-allow-credentials", "true");
  response.setHeader("access-control-allow-methods", headers["access-control-request-method"] ?? "");
  response.setHeader("access-control-allow-headers", headers["access-control-request-headers"] ?? "");
}

function send(reply: Reply, response: ServerResponse): void {
  const { status = 200, body = "", repeat = 1, encoding, dropLast = 0, ending } = reply;
  const plain = typeof body === "string" ? Buffer.from(body.repeat(repeat)) : Buffer.from(body);
  const whole = encoding ? compressors[encoding](plain) : plain;
  const bytes = whole.subarray(0, whole.length - dropLast);
  response.writeHead(status, {
    // Without a type, a browser holds the first bytes back to guess one.
    "content-type": "application/json",
    "cache-control": "no-store",
    ...(encoding && { "content-encoding": encoding }),
    ...(!ending && status !== 204 && status !== 304 && { "content-length": bytes.length }),
    ...reply.headers,
  });
  if (!ending) response.end(bytes);
  else response.write(bytes, () => ending === "truncated" && response.socket?.end());
}
