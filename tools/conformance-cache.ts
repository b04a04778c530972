// Runs http-tests/cache-tests on cache(), as a private cache. The suite's own server and checks are used unchanged.
import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { fetchTransport, RestClient, type Transport } from "restface";
import { cache } from "restface/cache";
import { nodeTransport } from "restface/node";

interface CacheTest {
  id: string;
  kind?: "required" | "optimal" | "check";
  depends_on?: string[];
  browser_only?: boolean;
  browser_skip?: boolean;
  cdn_only?: boolean;
}

/** By a test's id: `true`, or the kind and the text of its failure. */
type Results = Record<string, true | [string, string]>;

const floors = { required: 128, optimal: 61 };

/** Some tests allow only two seconds, which more at once would use up on a busy machine. */
const testsAtOnce = 40;

/** The suite labels each request with these. */
const ignoreHeaders = ["test-name", "test-id", "req-num"];

/** Prints the score on each transport, and returns whether all are at or above the floors. */
export async function checkCache(directory: string): Promise<boolean> {
  const load = (file: string) => import(`${pathToFileURL(resolve(directory, file))}`);
  const groups: { tests: CacheTest[] }[] = (await load("tests/index.mjs")).default;
  const tests = groups
    .flatMap((group) => group.tests)
    .filter((test) => !test.browser_only && !test.cdn_only && !test.browser_skip);
  const { runTests } = await load("test-engine/client/runner.mjs");
  const results: Results = (await load("test-engine/client/test.mjs")).testResults;

  const handlers = new Map();
  for (const name of ["config", "state", "test"]) {
    handlers.set(name, (await load(join("test-engine/server", `handle-${name}.mjs`))).default);
  }
  const route: RequestListener = (request, response) => {
    const [, name, ...rest] = new URL(request.url ?? "", "http://suite").pathname.split("/");
    handlers.get(name)(rest, request, response);
  };
  const server = createServer(route);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const platformFetch = globalThis.fetch;
  const transports = { default: undefined, fetchTransport: fetchTransport(), nodeTransport: nodeTransport() };
  // The suite calls the global `fetch`. restface must still see Node's own there, or its default would not dispatch.
  const inRestface = new AsyncLocalStorage<boolean>();
  let isMet = true;
  for (const [name, transport] of Object.entries(transports)) {
    const cachedFetch = fetchThrough(baseUrl, transport);
    const suiteFetch = (url: string, init?: RequestInit) =>
      url.includes("/test/") ? inRestface.run(true, cachedFetch, url, init) : platformFetch(url, init);
    Object.defineProperty(globalThis, "fetch", { get: () => (inRestface.getStore() ? platformFetch : suiteFetch) });
    for (const id of Object.keys(results)) delete results[id];
    // The suite writes dates into its tests as it runs them.
    await runTests([{ tests: structuredClone(tests) }], true, baseUrl, testsAtOnce);
    if (!report(`cache-tests on ${name}`, tests, results)) isMet = false;
  }
  Object.defineProperty(globalThis, "fetch", { value: platformFetch });
  server.close();
  server.closeAllConnections();
  return isMet;
}

/** What the suite needs of `fetch`, by a client with a cache. */
function fetchThrough(baseUrl: string, transport: Transport | undefined) {
  const client = new RestClient({ baseUrl, transport, middleware: [cache({ ignoreHeaders })] });
  return async (url: string, { method = "GET", headers, body, signal }: RequestInit = {}) => {
    const bodiless = client
      .request()
      .url((base) => base.resolve(url))
      .method(method)
      .headers(Object.fromEntries(new Headers(headers)));
    const request = typeof body === "string" ? bodiless.text(body) : bodiless;
    const response = await request.fetchResponse({ signal: signal ?? undefined });
    // A `Response` cannot have the suite's status 999.
    return { status: response.status, headers: response.headers, text: () => response.text() };
  };
}

/** As on the suite's own pages, a test counts only if those that it depends on have passed too. */
function report(title: string, tests: CacheTest[], results: Results): boolean {
  const byId = new Map(tests.map((test) => [test.id, test]));
  const passes = (id: string): boolean => results[id] === true && (byId.get(id)?.depends_on ?? []).every(passes);
  let isMet = true;
  for (const [kind, floor] of Object.entries(floors)) {
    const ids = tests.filter((test) => (test.kind ?? "required") === kind).map(({ id }) => id);
    const failed = ids.filter((id) => !passes(id));
    const passed = ids.length - failed.length;
    console.log(`${title}: ${passed} of ${ids.length} ${kind} tests passed, and at least ${floor} must`);
    if (passed >= floor) {
      console.log(`  not passed: ${failed.join(", ")}`);
    } else {
      isMet = false;
      for (const id of failed)
        console.error(`  ${id}: ${results[id] === true ? "depends on a failed test" : results[id]}`);
    }
  }
  return isMet;
}
