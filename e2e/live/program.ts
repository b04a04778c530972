import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { pack, projectWith, root, run, scratch } from "../../tools/packed.js";
import type { LiveServer } from "./live-server.js";

export interface Report {
  /** How many calls the program has. */
  readonly calls: number;
  /** Why a call did not compile or did not get the right value, by its name. */
  readonly failures: ReadonlyMap<string, string>;
  /** What the program wrote to standard error, such as the warnings of mismatches. */
  readonly warnings: string;
}

const installed = projectWith(pack(), "zod", "@types/node", "swagger2openapi");

/** An empty project that has the packed restface. */
export function newProject(): string {
  const project = scratch();
  cpSync(join(installed, "package.json"), join(project, "package.json"));
  symlinkSync(join(installed, "node_modules"), join(project, "node_modules"));
  return project;
}

/** A project with the programs, and with a draft of each of the server's documents in `drafts`. */
export function draftedProject({ documents }: LiveServer, ...flags: string[]): string {
  const project = newProject();
  cpSync(join(import.meta.dirname, "programs"), project, { recursive: true });
  for (const [name, text] of Object.entries(documents)) {
    writeFileSync(join(project, `${name}.json`), text);
    run(project, "node_modules/.bin/restface", "draft", `${name}.json`, "--out", `drafts/${name}`, ...flags);
  }
  return project;
}

/** Compiles a folder of `programs` and runs it. A call with a type error still runs, as later ones need its effects. */
export async function runProgram(project: string, folder: string, { env }: LiveServer): Promise<Report> {
  const files = readdirSync(join(project, folder))
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(folder, name));
  const typeErrors = (await compile(project, files)).map((error) => [callAt(project, error), error] as const);

  const options = { cwd: project, env, timeout: 300_000 };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [`${folder}/main.js`], options);
  const results = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const thrown = results.filter(({ failure }) => failure).map(({ name, failure }) => [name, failure] as const);
  return { calls: results.length, failures: new Map([...thrown, ...typeErrors]), warnings: stderr };
}

/** Writes the JavaScript beside each file, and returns the compiler's errors. */
export async function compile(project: string, files: string[]): Promise<string[]> {
  const tsc = join(root, "e2e/node_modules/typescript-newest/bin/tsc");
  const options = ["--strict", "--module", "nodenext", "--types", "node", "--skipLibCheck", "--pretty", "false"];
  try {
    await promisify(execFile)(process.execPath, [tsc, ...options, ...files], { cwd: project });
    return [];
  } catch ({ stdout, message }) {
    return (stdout || message).trim().split(/\n(?=\S)/);
  }
}

/** The name of the call that a compiler's error lies in. An error anywhere else, as in a draft, is thrown. */
function callAt(project: string, error: string): string {
  const [, file, line] = /^(.+?)\((\d+),/.exec(error) ?? [];
  const before = file ? readFileSync(join(project, file), "utf8").split("\n", Number(line)) : [];
  const name = /^await call\("(.+?)"/.exec(before.findLast((text) => text.startsWith("await call(")) ?? "")?.[1];
  if (!name) throw new Error(error);
  return name;
}
