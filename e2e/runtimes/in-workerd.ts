import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { basename } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import type { Result } from "./suite/protocol.js";

const worker = `
  import { runSuite } from "suite.js";
  const unhandled = [];
  addEventListener("unhandledrejection", ({ reason }) => {
    unhandled.push({ name: "no rejection is left unhandled", failure: String(reason) });
  });
  const jobs = [];
  export default {
    async fetch(request, { self }) {
      if (request.method === "POST") return new Response(await jobs.shift()());
      globalThis.inOwnRequest = async (job) => {
        jobs.push(job);
        return (await self.fetch(request.url, { method: "POST" })).text();
      };
      return Response.json([...(await runSuite()), ...unhandled]);
    },
  };`;

/** A worker that has none of Node's modules, and can reach loopback only. */
const configFor = (program: string) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "suite")],
    services = [
      (name = "internet", network = (allow = ["127.0.0.1/32"])),
      (name = "suite", worker = (
        compatibilityDate = "2026-12-01",
        compatibilityFlags = ["no_nodejs_compat", "no_nodejs_compat_v2"],
        bindings = [(name = "self", service = "suite")],
        modules = [
          (name = "worker.js", esModule = ${JSON.stringify(worker)}),
          (name = "suite.js", esModule = embed "${basename(program)}"),
        ],
      )),
    ],
  );`;

/** Serves a worker that runs the suite when it gets a request. */
export async function inWorkerd(program: string, signal: AbortSignal): Promise<Result[]> {
  const config = `${program}.capnp`;
  writeFileSync(config, configFor(program));
  const file = fileURLToPath(new URL("../node_modules/.bin/workerd", import.meta.url));
  const child = spawn(file, ["serve", config, "--control-fd=3"], { stdio: ["ignore", "ignore", "pipe", "pipe"] });
  let log = "";
  child.stderr?.on("data", (chunk) => (log += chunk));
  child.on("error", (error) => (log += error));
  try {
    // workerd writes the port that it has got to the control descriptor.
    for await (const line of createInterface({ input: child.stdio[3] as Readable, signal })) {
      const response = await fetch(`http://127.0.0.1:${JSON.parse(line).port}`, { signal });
      if (!response.ok) throw new Error(`the worker answered ${response.status}\n${log}`);
      return await response.json();
    }
    throw new Error(`workerd did not start\n${log}`);
  } finally {
    child.kill("SIGKILL");
  }
}
