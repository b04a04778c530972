// The server's process. JSON is served from raw sockets: node:http is slower than the fastest client, and would hide it.
import { createServer as createHttpServer } from "node:http";
import { type AddressInfo, createServer, type Server } from "node:net";
import { Readable } from "node:stream";
import { countFor, firstLongId, todoText } from "./todo.js";

const responses = new Map<string, Buffer>();

/** Serves `/todos/:id`, `/bytes/:size` for a cache, and `/lists/:megabytes/(short|long)` by the length of its ids. */
function responseTo(path: string): Buffer {
  const [, kind, value = "", ids] = path.split("/");
  const first = ids === "long" ? firstLongId : 10_000n;
  const length = kind === "lists" ? countFor(Number(value), ids === "long") : 0;
  const text = length ? `[${Array.from({ length }, (_, index) => todoText(first + BigInt(index)))}]` : todoText(value);
  const body = kind === "bytes" ? "x".repeat(Number(value)) : text;
  const field = kind === "bytes" ? "Cache-Control: max-age=3600" : "Content-Type: application/json; charset=utf-8";
  const head = `HTTP/1.1 200 OK\r\n${field}\r\nContent-Length: ${body.length}`;
  const response = Buffer.from(`${head}\r\nDate: ${new Date().toUTCString()}\r\nConnection: keep-alive\r\n\r\n${body}`);
  responses.set(path, response);
  return response;
}

const json = createServer({ noDelay: true }, (socket) => {
  let pending = "";
  socket.on("error", () => socket.destroy());
  socket.on("data", (chunk) => {
    pending += chunk.toString("latin1");
    for (let end = pending.indexOf("\r\n\r\n"); end >= 0; end = pending.indexOf("\r\n\r\n")) {
      const path = pending.slice(4, pending.indexOf(" ", 4));
      socket.write(responses.get(path) ?? responseTo(path));
      pending = pending.slice(end + 4);
    }
  });
});

/** `GET /:megabytes` sends that much, and a POST is answered with its size. */
const streams = createHttpServer(async (request, response) => {
  if (request.method === "GET") {
    Readable.from(Array(Number(request.url?.slice(1))).fill(Buffer.alloc(1e6))).pipe(response);
    return;
  }
  let size = 0;
  for await (const chunk of request) size += chunk.length;
  response.end(`${size}`);
});

async function listen(server: Server): Promise<string> {
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

process.on("disconnect", () => process.exit());
process.send?.({ json: await listen(json), streams: await listen(streams) });
