// Prints the tables of docs/performance.md, and draws its chart. Arguments pick some of the `parts`.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { chart } from "./chart.js";
import {
  bundleFigures,
  cacheFigures,
  growthFigures,
  importFigures,
  largeJsonFigures,
  memoryFigures,
  parsingFigures,
  type Servers,
  smallJsonFigures,
  typeCheckFigures,
} from "./measures.js";
import { messageFrom, start } from "./processes.js";
import { type Column, table } from "./table.js";

// `npm run bench` names Node 24 here, if micromamba can install it.
const nodes = [process.execPath, process.env.OTHER_NODE ?? ""].filter(Boolean);

async function onEachNode(measure: typeof smallJsonFigures): Promise<Column[]> {
  const columns: Column[] = [];
  for (const node of nodes) {
    const heading = `Node ${execFileSync(node, ["--print", "process.versions.node"], { encoding: "utf8" }).trim()}`;
    const server = start(node, "server.js", null);
    columns.push({ heading, figures: await measure(node, await messageFrom<Servers>(server)) });
    server.disconnect();
  }
  return columns;
}

const parts: Record<string, () => Promise<string>> = {
  async small() {
    const columns = await onEachNode(smallJsonFigures);
    writeFileSync(new URL("../../docs/performance.svg", import.meta.url), chart(columns));
    return table("calls a second", columns);
  },
  large: async () => table("a list of todos", await onEachNode(largeJsonFigures)),
  parsing: async () => table("time ÷ the bare parser's", await onEachNode(parsingFigures)),
  cache: async () => table("CPU time", await onEachNode(cacheFigures)),
  growth: async () => table("time for ten times as many", await onEachNode(growthFigures)),
  import: async () => table("a process that imports it", await onEachNode(importFigures)),
  memory: async () => table("added MB", await onEachNode(memoryFigures)),
  bundle: async () => table("for a browser", [{ heading: "kB", figures: await bundleFigures() }]),
  types: async () =>
    table("1,000 endpoints", [
      { heading: "zod 3, ts-rest 3.52", figures: typeCheckFigures(3) },
      { heading: "zod 4, ts-rest 3.53 rc", figures: typeCheckFigures(4) },
    ]),
};

console.log(`${cpus().length} cores of ${cpus()[0]?.model}\n`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) {
  const part = parts[name];
  if (!part) throw new Error(`there is no part ${name}: choose from ${Object.keys(parts).join(", ")}`);
  console.log(await part());
}
