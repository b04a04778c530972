// Generates an SDK from GitHub's document with restface and with two peers.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { median } from "../timing.js";
import { compile, github, modules, runNode, sourcesIn, workspace } from "./workspace.js";

const rounds = 3;

/** A program that makes a client with zod schemas. */
interface Generator {
  readonly name: string;
  /** Writes any configuration into `folder`, and returns the arguments for Node that generate into `folder/sdk`. */
  prepare(document: string, folder: string): string[];
}

function manifestOf(root: string): { name: string; version: string; bin: string | Record<string, string> } {
  return JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
}

function generator(root: string, argumentsFor: Generator["prepare"]): Generator {
  const { name, version, bin } = manifestOf(root);
  const program = join(root, typeof bin === "string" ? bin : (Object.values(bin)[0] ?? ""));
  return { name: `${name} ${version}`, prepare: (document, folder) => [program, ...argumentsFor(document, folder)] };
}

function configFile(folder: string, config: object): string {
  const path = join(folder, "config.mjs");
  writeFileSync(path, `export default ${JSON.stringify(config)};`);
  return path;
}

const restface = generator(join(import.meta.dirname, "../.."), (document, folder) => {
  return ["draft", document, "--out", join(folder, "sdk")];
});

const peers = [
  generator(join(modules, "@hey-api/openapi-ts"), (input, folder) => {
    const plugins = ["@hey-api/client-fetch", "@hey-api/typescript", "zod", { name: "@hey-api/sdk", validator: true }];
    const output = { path: join(folder, "sdk"), module: { extension: ".js" } };
    return ["--file", configFile(folder, { input, output, plugins })];
  }),
  generator(join(modules, "orval"), (input, folder) => {
    const target = (client: string): object => ({
      input,
      output: { client, target: join(folder, `sdk/${client}.ts`) },
    });
    return ["--config", configFile(folder, { client: target("fetch"), schemas: target("zod") })];
  }),
];

/** The seconds from the start of the process to its end. */
async function generate({ prepare }: Generator, folder: string): Promise<number> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  const parameters = prepare(github, folder);
  const start = performance.now();
  await runNode(...parameters);
  return (performance.now() - start) / 1000;
}

async function compileErrorsIn(sources: readonly string[]): Promise<number> {
  try {
    await compile("--noEmit", ...sources);
    return 0;
  } catch (error) {
    const count = error.stdout.split("error TS").length - 1;
    if (!count) throw error;
    return count;
  }
}

export async function generatorsTable(): Promise<string> {
  const subjects = [restface, ...peers].map((generator, index) => {
    return { generator, folder: join(workspace, String(index)), times: Array.of<number>() };
  });
  // In turns, so that a change in the machine's load meets all alike.
  for (let round = 0; round < rounds; round++) {
    for (const { generator, folder, times } of subjects) times.push(await generate(generator, folder));
  }

  const rows = ["| generator | seconds | lines | files | compile errors |", "| --- | --- | --- | --- | --- |"];
  for (const { generator, folder, times } of subjects) {
    const sources = sourcesIn(join(folder, "sdk"));
    const lines = sources.reduce((sum, path) => sum + readFileSync(path, "utf8").split("\n").length - 1, 0);
    const figures = [lines, sources.length, await compileErrorsIn(sources)].map((each) => each.toLocaleString("en"));
    rows.push(`| ${[generator.name, median(times).toFixed(1), ...figures].join(" | ")} |`);
  }
  return `${rows.join("\n")}\n`;
}
