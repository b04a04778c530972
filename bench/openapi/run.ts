// Prints the tables of docs/openapi.md. Arguments pick some of the parts: npm run bench:openapi -- start bundle
import { cpus } from "node:os";
import type { Figure } from "../measures.js";
import { table } from "../table.js";
import { generatorsTable } from "./generators.js";
import { updateFigures } from "./update.js";
import { bundleFigures, editorFigures, startFigures, typesOnlyFigures } from "./weight.js";
import { runNode } from "./workspace.js";

const weights = { start: startFigures, bundle: bundleFigures, "types-only": typesOnlyFigures, editor: editorFigures };

const known = ["generators", "update", ...Object.keys(weights)];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = chosen.find((name) => !known.includes(name));
if (unknown) throw new Error(`there is no part ${unknown}: choose from ${known.join(", ")}`);

console.log(`Node ${(await runNode("--version")).trim()}, ${cpus().length} cores of ${cpus()[0]?.model}\n`);
if (chosen.includes("generators")) console.log(await generatorsTable());
if (chosen.includes("update"))
  console.log(table("an update", [{ heading: "measured", figures: await updateFigures() }]));

const figures: Figure[] = [];
for (const [name, measure] of Object.entries(weights)) if (chosen.includes(name)) figures.push(...(await measure()));
if (figures.length) console.log(table("an app that makes one call", [{ heading: "measured", figures }]));
