import { spawn } from "node:child_process";
import { join } from "node:path";
import { fetchTransport, type HttpRequest } from "restface";
import { freePort } from "../support/processes.js";
import { type Json, RawDocument } from "./raw-document.js";
import { callsOf } from "./workspace.js";

/** Sends each of a compiled draft's calls to a Prism mock of its document, and lists those that Prism rejects. */
export async function callPrism(path: string, folder: string): Promise<{ calls: number; failures: string[] }> {
  const document = new RawDocument(path);
  if (document.operations.some(({ definition }) => definition.callbacks)) {
    return { calls: 0, failures: ["it has callbacks, which Prism would send to other hosts"] };
  }
  const port = await freePort();
  const baseUrl = `http://127.0.0.1:${port}`;
  const cli = join(import.meta.dirname, "../node_modules/@stoplight/prism-cli/dist/index.js");
  const prism = spawn(process.execPath, [cli, "mock", path, "-h", "127.0.0.1", "-p", `${port}`, "-m", "false"]);
  let log = "";
  const listening = new Promise<void>((resolve, reject) => {
    for (const stream of [prism.stdout, prism.stderr]) {
      stream.on("data", (chunk) => {
        log += chunk;
        if (log.includes("Prism is listening")) resolve();
      });
    }
    prism.on("exit", () => reject(new Error(`Prism ended:\n${log}`)));
  });
  try {
    await listening;
    const real = fetchTransport();
    const transport = {
      send: (request: HttpRequest) =>
        request.url.startsWith(`${baseUrl}/`)
          ? real.send(request)
          : Promise.reject(new Error("it is not for the mock")),
    };
    const requests = await callsOf(folder, { baseUrl, transport, ...credentialsFor(document) });
    const failures: string[] = [];
    for (const { request } of requests) {
      const response = await request.fetchResponse();
      const violations = response.header("sl-violations") ?? "";
      const body = await response.text();
      const isRejected = violations.includes('"location":["request"') || body.includes("stoplight.io/prism/errors");
      if (isRejected || response.status === 401)
        failures.push(`Prism responds to ${request} with ${response.status} ${violations || body}`);
    }
    return { calls: requests.length, failures };
  } finally {
    prism.kill();
  }
}

/** Prism wants credentials to be there, and takes any. */
function credentialsFor({ root }: RawDocument): { headers: Record<string, string>; query: Record<string, string> } {
  const schemes = Object.values<Json>(root.components?.securitySchemes ?? root.securityDefinitions ?? {});
  const keysIn = (place: string): Record<string, string> =>
    Object.fromEntries(schemes.filter((scheme) => scheme.in === place).map(({ name }) => [name, "key"]));
  const isBasic = schemes.some(({ type, scheme = type }) => scheme === "basic");
  return {
    headers: { authorization: isBasic ? "Basic YTpi" : "Bearer token", ...keysIn("header") },
    query: keysIn("query"),
  };
}
