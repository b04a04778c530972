// Prints the tables of docs/performance.md, and draws its chart. Arguments pick some parts: npm run bench -- small
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { chart } from "./chart.js";
import {
  bundleFigures,
  cacheFigures,
  type Figure,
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
import { smallJson } from "./small-json.js";
import { type Column, table } from "./table.js";

type Measure = (node: string, servers: Servers) => Figure[] | Promise<Figure[]>;

// `npm run bench` names Node 24 here, if micromamba can install it.
const nodes = [process.execPath, process.env.OTHER_NODE ?? ""].filter(Boolean);

/** The tables by their titles, each with the parts that give its rows. */
const tables: Record<string, Record<string, Measure>> = {
  "rate: more is better": { small: smallJsonFigures, large: largeJsonFigures },
  "cost: less is better": {
    parsing: parsingFigures,
    cache: cacheFigures,
    import: importFigures,
    memory: memoryFigures,
  },
  "at build time": { bundle: bundleFigures, types: typeCheckFigures },
  "time for ten times as many": { growth: growthFigures },
};

async function columnOn(node: string, measures: readonly Measure[]): Promise<Column> {
  const heading = `Node ${execFileSync(node, ["--print", "process.versions.node"], { encoding: "utf8" }).trim()}`;
  const server = start(node, "server.js", null);
  const servers = await messageFrom<Servers>(server);
  const figures: Figure[] = [];
  for (const measure of measures) figures.push(...(await measure(node, servers)));
  server.disconnect();
  return { heading, figures };
}

/** Each client's own rate is in the chart alone. */
function withoutRates({ heading, figures }: Column): Column {
  return { heading, figures: figures.filter(({ name }) => !(name in smallJson)) };
}

const known = Object.values(tables).flatMap(Object.keys);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known.filter((name) => name !== "growth");
const unknown = chosen.find((name) => !known.includes(name));
if (unknown) throw new Error(`there is no part ${unknown}: choose from ${known.join(", ")}`);

console.log(`${cpus().length} cores of ${cpus()[0]?.model}\n`);
for (const [title, parts] of Object.entries(tables)) {
  const measures = Object.entries(parts).flatMap(([name, measure]) => (chosen.includes(name) ? [measure] : []));
  if (!measures.length) continue;
  const columns: Column[] = [];
  for (const node of title === "at build time" ? [process.execPath] : nodes)
    columns.push(await columnOn(node, measures));
  if (measures.includes(smallJsonFigures)) {
    writeFileSync(new URL("../../docs/performance.svg", import.meta.url), chart(columns));
  }
  console.log(table(title, columns.map(withoutRates)));
}
