import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { headOf, serveRaw } from "../support/raw-server.js";
import { serve } from "../support/server.js";

const runProgram = (program, flags = []) =>
  promisify(execFile)(process.execPath, [...flags, "--import", "tsx", "--input-type=module", "-e", program], {
    timeout: 100_000,
  });

const imports = `
  import { fetchTransport, RestClient } from "./src/index.ts";
  import { nodeTransport } from "./src/entries/node.ts";`;

const ownTransports = [
  ["the default transport", "undefined"],
  ["fetchTransport", "fetchTransport()"],
  ["nodeTransport", "nodeTransport()"],
];
const programTransports = [
  ...ownTransports,
  ["a wrapped fetch", "fetchTransport({ fetch: (url, init) => fetch(url, init) })"],
  ["cross-fetch", 'fetchTransport({ fetch: (await import("cross-fetch")).fetch })'],
  ["a dispatcher", 'nodeTransport({ dispatcher: new (await import("undici")).Agent() })'],
];

test.each(ownTransports)("with %s, the process ends after its last call, without a warning", async (_, transport) => {
  const { url, server } = await serve((request) => (request.url === "/stall" ? undefined : { body: "ok" }));
  server.keepAliveTimeout = 600_000;
  const program = `${imports}
    import { createRequire } from "node:module";
    const client = new RestClient({ baseUrl: "${url}", timeout: 600000, transport: ${transport} });
    const { signal } = new AbortController();
    await client.request("stall").timeout(200).tryFetch();
    await Promise.all(Array.from({ length: 20 }, () => client.request().fetch({ signal })));
    console.log(Object.keys(createRequire(import.meta.url).cache).filter((path) => path.includes("node-fetch")));`;
  expect(await runProgram(program)).toEqual({ stdout: "[]\n", stderr: "" });
});

test("nodeTransport works once timers that were faked while it loaded are real again", async () => {
  const { url } = await serve(() => ({ body: "ok" }));
  const program = `
    import { createRequire } from "node:module";
    const timers = createRequire(import.meta.url)("node:timers");
    const real = setImmediate;
    const { RestClient } = await import("./src/index.ts");
    timers.setImmediate = globalThis.setImmediate = () => {};
    (await import("node:module")).syncBuiltinESMExports();
    const { nodeTransport } = await import("./src/entries/node.ts");
    timers.setImmediate = globalThis.setImmediate = real;
    const client = new RestClient({ baseUrl: "${url}", timeout: 5000, transport: nodeTransport() });
    console.log(await client.request().receiveText(200).fetchValue());`;
  expect((await runProgram(program)).stdout).toBe("ok\n");
});

test("a body in a million chunks fits in a small heap", { timeout: 120_000 }, async () => {
  const chunks = `${"1\r\na\r\n".repeat(1_000_000)}0\r\n\r\n`;
  const { url } = await serveRaw([headOf(200, { "transfer-encoding": "chunked", connection: "close" }), chunks]);
  const program = `
    import { RestClient } from "./src/index.ts";
    const request = new RestClient({ baseUrl: "${url}", timeout: Infinity }).request();
    for (const each of [request, request.receiveStream(200)]) {
      console.log((await (await each.fetchResponse()).text()) === "a".repeat(1_000_000));
    }`;
  expect((await runProgram(program, ["--max-old-space-size=64"])).stdout).toBe("true\ntrue\n");
});

test.each(programTransports)(
  "with %s, a POST after a blocked event loop avoids the connection that was closed meanwhile",
  async (_, transport) => {
    const { url, seen } = await serve((_, res) => {
      // The client takes the connection for good for longer than the server keeps it.
      res.writeHead(200, { "keep-alive": "timeout=60" }).end("ok");
      const { socket } = res.req;
      setTimeout(() => socket.end(), 300);
    });
    const program = `${imports}
    const request = new RestClient({ baseUrl: "${url}", transport: ${transport} }).request().postJson(1).receiveText(200);
    await request.fetch();
    // An I/O callback is the worst place: no poll comes between it and the next immediates.
    await (await import("node:fs/promises")).stat(".");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
    console.log(await request.fetchValue());`;
    expect([(await runProgram(program)).stdout, seen.length]).toEqual(["ok\n", 2]);
  },
);
