import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { bundle, coreProgram } from "./bundle.js";
import type { MemoryMeasure } from "./memory-process.js";
import { measureRates, messageFrom, start } from "./processes.js";
import { peers, smallJson } from "./small-json.js";
import { median, medianRatio, timeInTurns } from "./timing.js";
import { typeCheck } from "./type-check.js";

export interface Servers {
  readonly json: string;
  readonly streams: string;
}

export interface Figure {
  readonly name: string;
  readonly value: number;
}

type Client = keyof typeof smallJson;

export async function smallJsonFigures(node: string, servers: Servers): Promise<Figure[]> {
  const clients = Object.keys(smallJson) as Client[];
  const rates = await measureRates(
    node,
    servers.json,
    clients.map((client) => ({ client })),
    5000,
  );
  const ratesOf = (client: Client): number[] => rates[clients.indexOf(client)] as number[];
  const ratio = (client: Client, other: Client): number => medianRatio(ratesOf(client), ratesOf(other));
  const toBestPeer = (client: Client): number => Math.min(...peers.map((peer) => ratio(client, peer)));
  const ours = "restface, nodeTransport";
  return [
    ...clients.map((name) => ({ name, value: median(ratesOf(name)) })),
    { name: "default transport, calls a second", value: median(ratesOf("restface, default transport")) },
    { name: "default transport ÷ the best peer", value: toBestPeer("restface, default transport") },
    { name: "`fetchTransport` ÷ the best peer", value: toBestPeer("restface, fetchTransport") },
    { name: "`nodeTransport` ÷ the best peer", value: toBestPeer(ours) },
    { name: "`nodeTransport` ÷ bare `dispatch`", value: ratio(ours, "bare dispatch") },
    { name: "with `retry` and `bearer` ÷ without", value: ratio("restface, nodeTransport, retry, bearer", ours) },
  ];
}

export async function largeJsonFigures(node: string, servers: Servers): Promise<Figure[]> {
  const toBare = async (megabytes: number, hasLongIds: boolean): Promise<Figure> => {
    const clients = ["bare dispatch", "restface, nodeTransport"] as const;
    const workloads = clients.map((client) => ({ client, megabytes, hasLongIds }));
    const [bare, ours] = (await measureRates(node, servers.json, workloads, 1500)) as [number[], number[]];
    const name = `${megabytes} MB${hasLongIds ? " with 64-bit ids" : ""} ÷ bare \`dispatch\``;
    return { name, value: medianRatio(ours, bare) };
  };
  return [await toBare(10, false), await toBare(1, true), await toBare(10, true)];
}

export async function memoryFigures(node: string, servers: Servers): Promise<Figure[]> {
  const added = (measure: MemoryMeasure): Promise<number> =>
    messageFrom(start(node, "memory-process.js", [measure, servers], ["--expose-gc"]));
  const peaks: number[] = [];
  for (const transport of ["default transport", "nodeTransport", "fetchTransport"] as const) {
    for (const way of ["down", "up"] as const) peaks.push(await added([way, transport]));
  }
  return [
    { name: "MB to stream 1 GB, up or down, on the worst transport", value: Math.max(...peaks) },
    // One byte kept for each call would show as 1 MB.
    { name: "MB of heap after a million calls", value: await added("calls") },
    { name: "MB of heap after 50,000 calls with `AbortSignal.any`", value: await added("signals") },
  ];
}

export function parsingFigures(node: string): Promise<Figure[]> {
  return messageFrom(start(node, "parsing-process.js", null, ["--expose-gc"]));
}

export function cacheFigures(node: string, servers: Servers): Promise<Figure[]> {
  return messageFrom(start(node, "cache-process.js", servers));
}

export function growthFigures(node: string, servers: Servers): Promise<Figure[]> {
  return messageFrom(start(node, "growth-process.js", servers, ["--expose-gc"]));
}

/** The whole life of a process that only imports a package. */
export async function importFigures(node: string): Promise<Figure[]> {
  const packages = ["restface", "ky-newest"];
  const cwd = fileURLToPath(new URL("..", import.meta.url));
  const run = (name: string) => () =>
    execFileSync(node, ["--input-type=module", "--eval", `import "${name}";`], { cwd });
  const [ours = 0, ky = 0] = await timeInTurns(packages.map(run), 101);
  return [{ name: "a process that only imports it ÷ one that imports ky 2", value: ours / ky }];
}

export async function bundleFigures(): Promise<Figure[]> {
  const kilobytes = async (program: string): Promise<number> => (await bundle(program)).gzippedBytes / 1000;
  return [
    { name: "kB of `RestClient` and `RestInterface` for a browser", value: await kilobytes(coreProgram) },
    { name: "kB of ky 2", value: await kilobytes('export { default } from "ky-newest";') },
  ];
}

export function typeCheckFigures(): Figure[] {
  const ratios = Array.from({ length: 5 }, () => typeCheck("restface").seconds / typeCheck("ts-rest").seconds);
  return [{ name: "time to type-check 1,000 endpoints ÷ ts-rest's", value: median(ratios) }];
}
