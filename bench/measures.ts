import { bundle, coreProgram } from "./bundle.js";
import type { MemoryMeasure } from "./memory-process.js";
import { answerOf, measureRates, median, start } from "./processes.js";
import { peers, smallJson } from "./small-json.js";
import { typeCheck } from "./type-check.js";

export interface Servers {
  readonly json: string;
  readonly streams: string;
}

/** A measured value, and the bound that it should keep. */
export interface Figure {
  readonly name: string;
  readonly value: number;
  readonly atLeast?: number;
  readonly under?: number;
}

type Client = keyof typeof smallJson;

export async function smallJsonFigures(node: string, servers: Servers): Promise<Figure[]> {
  const clients = Object.keys(smallJson) as Client[];
  const rates = await measureRates(
    node,
    servers.json,
    clients.map((client) => ({ client })),
  );
  const rateOf = (client: Client): number => rates[clients.indexOf(client)] as number;
  const ours = rateOf("restface, nodeTransport");
  return [
    ...clients.map((name) => ({ name, value: rateOf(name) })),
    { name: "nodeTransport ÷ the best peer", value: ours / Math.max(...peers.map(rateOf)), atLeast: 5 },
    { name: "nodeTransport ÷ bare dispatch", value: ours / rateOf("bare dispatch"), atLeast: 0.7 },
    { name: "nodeTransport ÷ bare dispatch in batches", value: ours / rateOf("bare dispatch, in batches") },
    {
      name: "with retry and bearer ÷ without",
      value: rateOf("restface, nodeTransport, retry, bearer") / ours,
      atLeast: 0.85,
    },
    {
      name: "fetchTransport ÷ bare fetch",
      value: rateOf("restface, fetchTransport") / rateOf("bare fetch"),
      atLeast: 0.9,
    },
  ];
}

export async function largeJsonFigures(node: string, servers: Servers): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const hasLongIds of [false, true]) {
    for (const megabytes of [1, 10]) {
      const clients = ["bare dispatch", "restface, nodeTransport"] as const;
      const workloads = clients.map((client) => ({ client, megabytes, hasLongIds }));
      const [bare, ours] = (await measureRates(node, servers.json, workloads)) as [number, number];
      const name = `${megabytes} MB${hasLongIds ? " with 64-bit ids" : ""}`;
      figures.push(
        { name: `${name}, MB a second`, value: ours * megabytes },
        { name: `${name} ÷ bare dispatch`, value: ours / bare, atLeast: hasLongIds ? 0.33 : 0.9 },
      );
    }
  }
  return figures;
}

export async function memoryFigures(node: string, servers: Servers): Promise<Figure[]> {
  const added = (measure: MemoryMeasure): Promise<number> =>
    answerOf(start(node, "memory-process.js", [measure, servers], ["--expose-gc"]));
  const figures: Figure[] = [];
  for (const transport of ["nodeTransport", "fetchTransport"] as const) {
    for (const way of ["down", "up"] as const) {
      figures.push({ name: `1 GB ${way}, ${transport}`, value: await added([way, transport]), under: 150 });
    }
  }
  // One byte kept for each call would show as 1 MB.
  return [...figures, { name: "heap after a million calls", value: await added("calls"), under: 1 }];
}

export async function bundleFigures(): Promise<Figure[]> {
  const kilobytes = async (program: string): Promise<number> => (await bundle(program)).gzippedBytes / 1000;
  return [
    { name: "RestClient and RestInterface", value: await kilobytes(coreProgram), under: 10 },
    { name: "ky 2", value: await kilobytes('export { default } from "ky-newest";') },
  ];
}

export function typeCheckFigures(zod: 3 | 4): Figure[] {
  const rounds = Array.from({ length: 5 }, () => [typeCheck("restface", zod), typeCheck("ts-rest", zod)] as const);
  const ours = median(rounds.map(([{ seconds }]) => seconds));
  const theirs = median(rounds.map(([, { seconds }]) => seconds));
  return [
    { name: "restface, seconds", value: ours },
    { name: "ts-rest, seconds", value: theirs },
    { name: "restface ÷ ts-rest", value: ours / theirs, under: 0.5 },
  ];
}
