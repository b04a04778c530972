import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { ApiRequest, RestClientConfig } from "restface";

export const projectRoot = join(import.meta.dirname, "../..");

/** For a client whose transport is a fake. */
export const fakeBaseUrl = "http://127.0.0.1:9/base";

export interface Ran {
  readonly ok: boolean;
  readonly output: string;
}

export function runNode(parameters: readonly string[], cwd = projectRoot): Promise<Ran> {
  return new Promise((resolve) => {
    execFile(process.execPath, parameters, { cwd, maxBuffer: 2 ** 28, timeout: 1_200_000 }, (error, stdout, stderr) =>
      resolve({ ok: !error, output: stdout + stderr }),
    );
  });
}

/** A project of its own, in which the built restface and zod are installed. */
export function makeWorkspace(): string {
  const folder = mkdtempSync(join(tmpdir(), "restface-drafts-"));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(projectRoot, join(folder, "node_modules/restface"));
  symlinkSync(join(projectRoot, "node_modules/zod"), join(folder, "node_modules/zod"));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module" }));
  return folder;
}

/** Runs the built command. */
export function restface(...words: string[]): Promise<Ran> {
  const { bin } = JSON.parse(readFileSync(join(projectRoot, "package.json"), "utf8"));
  return runNode([join(projectRoot, bin.restface ?? bin), ...words]);
}

export function draft(document: string, folder: string): Promise<Ran> {
  return restface("draft", document, "--out", folder, "--name", "Api");
}

/** The newest compiler also writes the JavaScript that the later checks run. */
export function compile(compiler: "oldest" | "newest", folders: readonly string[], workspace: string): Promise<Ran> {
  const tsc = join(import.meta.dirname, `../node_modules/typescript-${compiler}/bin/tsc`);
  const options = ["--strict", "--module", "nodenext", "--skipLibCheck", "--pretty", "false"];
  const stricter = ["--declaration", "--isolatedDeclarations", "--erasableSyntaxOnly"];
  const files = folders.flatMap((folder) => [join(folder, "index.ts"), join(folder, "calls.ts")]);
  return runNode([tsc, ...options, ...(compiler === "oldest" ? ["--noEmit"] : stricter), ...files], workspace);
}

/** A request of `calls.ts`, with the name of the method that made it. */
export interface Call {
  readonly request: ApiRequest;
  readonly methodName: string;
}

/**
 * A compiled draft's `calls`, which throw on a mismatch and are not retried. Documents name real servers, so the base
 * URL and the transport must be given.
 */
export async function callsOf(
  folder: string,
  config: RestClientConfig & Required<Pick<RestClientConfig, "transport">>,
): Promise<Call[]> {
  const { ApiClient } = await import(pathToFileURL(join(folder, "index.js")).href);
  const { default: calls } = await import(pathToFileURL(join(folder, "calls.js")).href);
  return calls(naming(new ApiClient({ ...config, onMismatch: "throw", retries: 0 })));
}

/** Stands for a client or a resource, whose chains of calls then end in a {@link Call}. */
function naming(resource: object): object {
  return new Proxy(resource, {
    get:
      (_, methodName) =>
      (...values: unknown[]) => {
        const result = Reflect.apply(Reflect.get(resource, methodName), resource, values) as object;
        return "fetchResponse" in result ? { request: result, methodName } : naming(result);
      },
  });
}
