import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";

interface Call {
  readonly request: IncomingMessage;
  readonly query: URLSearchParams;
  readonly body: Buffer;
  /** How often this URL has been called, this call included. */
  readonly count: number;
}

interface Reply {
  readonly status?: number;
  readonly headers?: Record<string, string>;
  readonly json?: unknown;
  readonly body?: string | Uint8Array;
}

const todo = (id: number) => ({ id, title: `Tâche ${id} 🌱` });
const typed = (type: string, body: string | Uint8Array): Reply => ({ headers: { "content-type": type }, body });

/** A route that gives no reply leaves the response open. */
const routes: Record<string, (call: Call) => Reply | Promise<Reply> | undefined> = {
  "/todos": ({ request, query, body }) =>
    request.method === "POST"
      ? { status: 201, json: { id: 3, ...JSON.parse(`${body}`) } }
      : { json: [{ id: 1, title: query.get("title") }] },
  "/todos/1": () => ({ json: todo(1) }),
  "/todos/2": () => ({ json: todo(2) }),
  "/todos/malformed": () => ({ json: { id: "one", title: "" } }),
  "/todos/stalled": () => undefined,
  "/todos/moved": () => ({ status: 302, headers: { location: "2" } }),
  "/todos/compressed": () => ({ headers: { "content-encoding": "gzip" }, body: gzipSync(JSON.stringify(todo(1))) }),
  "/todos/feed": () => typed("application/x-ndjson", `${JSON.stringify(todo(1))}\n${JSON.stringify(todo(2))}\n`),
  "/todos/pages": ({ query }) =>
    query.has("page") ? { json: [todo(2)] } : { json: [todo(1)], headers: { link: '<?page=2>; rel="next"' } },
  "/events": () => typed("text/event-stream", "id: 1\ndata: é\n\nevent: end\ndata: 🌱\n\n"),
  "/utf-16": () => typed("text/plain", Buffer.from("\ufeffdéjà", "utf16le")),
  "/flaky": ({ count }) => ({ status: count === 1 ? 503 : 200, json: count }),
  "/fresh": ({ count }) => ({ headers: { "cache-control": "max-age=600" }, json: count }),
  "/token": () => ({ json: { access_token: "an-issued-token", token_type: "Bearer", expires_in: 3600 } }),
  "/login": () => ({ headers: { "set-cookie": "session=1" } }),
  "/mirror": ({ request, body }) => typed(request.headers["content-type"] ?? "", body),
  "/echo": async ({ request: { method, url, headers }, body }) => ({
    json: {
      method,
      url,
      headers,
      text: `${body}`,
      bytes: [...body],
      parts: await partsOf(body, headers["content-type"]),
    },
  }),
};

async function partsOf(body: Buffer, type = ""): Promise<object | undefined> {
  if (!type.startsWith("multipart/")) return undefined;
  const parts: Record<string, unknown> = {};
  for (const [name, part] of await new Response(body, { headers: { "content-type": type } }).formData()) {
    if (typeof part === "string") parts[name] = part;
    else parts[name] = { name: part.name, type: part.type, bytes: [...new Uint8Array(await part.arrayBuffer())] };
  }
  return parts;
}

/** Serves the API of the todo SDK, to any page too, and returns its origin. */
export function startServer(): Promise<string> {
  const counts = new Map<string, number>();
  const server = createServer(async (request, response) => {
    response.setHeader("access-control-allow-origin", request.headers.origin ?? "*");
    response.setHeader("access-control-allow-methods", request.headers["access-control-request-method"] ?? "*");
    response.setHeader("access-control-allow-headers", request.headers["access-control-request-headers"] ?? "*");
    response.setHeader("access-control-expose-headers", "link");
    if (request.method === "OPTIONS") return send({ status: 204 }, response);

    const { href, pathname, searchParams: query } = new URL(request.url ?? "", "http://127.0.0.1");
    const count = (counts.get(href) ?? 0) + 1;
    counts.set(href, count);
    const route = routes[pathname] ?? (() => ({ status: 404 }));
    try {
      const reply = await route({ request, query, count, body: await buffer(request) });
      if (reply) send(reply, response);
    } catch (error) {
      send({ status: 400, body: String(error) }, response);
    }
  });
  // A connection that the server closes for idleness could die under the next request.
  server.keepAliveTimeout = 0;
  return listen(server);
}

/** Serves the files of a built page, and returns its URL. */
export function servePage(directory: string): Promise<string> {
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url ?? "", "http://127.0.0.1");
    const file = join(directory, pathname === "/" ? "index.html" : pathname);
    if (!existsSync(file)) return send({ status: 404 }, response);
    const type = file.endsWith(".html") ? "text/html" : "text/javascript";
    send(typed(`${type}; charset=utf-8`, readFileSync(file)), response);
  });
  return listen(server);
}

/** Listens until the process ends, and does not keep it from ending. */
async function listen(server: Server): Promise<string> {
  server.unref().on("connection", (socket) => socket.unref());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

function send({ status = 200, headers, json, body = JSON.stringify(json) }: Reply, response: ServerResponse): void {
  response.writeHead(status, { "content-type": "application/json", ...headers }).end(body);
}
