import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** A program that makes a client with zod schemas. */
export interface Generator {
  readonly name: string;
  /** Writes any configuration into `folder`, and returns the arguments for Node that generate into `folder/sdk`. */
  prepare(document: string, folder: string): string[];
}

const modules = join(import.meta.dirname, "../node_modules");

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

export const restface = generator(join(import.meta.dirname, "../.."), (document, folder) => {
  return ["draft", document, "--out", join(folder, "sdk")];
});

export const peers = [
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
