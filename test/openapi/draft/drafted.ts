import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Readable } from "node:stream";
import ts from "typescript";
import { afterAll } from "vitest";
import { run } from "../../../src/cli/run.js";

/** A folder from which zod can be imported. It is removed after the file's tests. */
export const workspace = mkdtempSync(join(tmpdir(), "restface-draft-"));
symlinkSync(resolve("node_modules"), join(workspace, "node_modules"), "junction");
afterAll(() => rmSync(workspace, { recursive: true }));

let count = 0;
const drafts = [];

/** A path in a new, empty folder. */
export function freshPath(name = "sdk") {
  const folder = join(workspace, String(++count));
  mkdirSync(folder);
  return join(folder, name);
}

export async function restface(words, input = "") {
  const output = { stdout: "", stderr: "" };
  const writer = (name) => ({
    write(text) {
      output[name] += text;
    },
  });
  const stdin = typeof input === "string" ? Readable.from([Buffer.from(input)]) : input;
  const code = await run(words, { stdin, stdout: writer("stdout"), stderr: writer("stderr") });
  return { code, ...output };
}

/** The text of every file below a folder, by its path. */
export function filesIn(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map((entry) => join(entry.parentPath, entry.name)).sort();
  const nameOf = (path) => path.slice(folder.length + 1).replaceAll("\\", "/");
  return Object.fromEntries(paths.map((path) => [nameOf(path), readFileSync(path, "utf8")]));
}

export function documentOf({ schemas, securitySchemes, ...parts }) {
  const servers = [{ url: "http://127.0.0.1:1/v1" }];
  const info = { title: "Test", version: "1" };
  return { openapi: "3.0.3", info, servers, paths: {}, components: { schemas, securitySchemes }, ...parts };
}

/** Drafts a document, and imports the result. */
export async function drafted(parts, ...options) {
  const folder = freshPath();
  const input = JSON.stringify(documentOf(parts));
  const { code, stdout, stderr } = await restface(["draft", "-", "--out", folder, ...options], input);
  if (code !== 0) throw new Error(stderr);
  drafts.push(folder);
  const sdk = await import(join(folder, "index.ts"));
  const { default: calls } = await import(join(folder, "calls.ts"));
  const files = filesIn(folder);
  // The base64 in the record could hold any word.
  const texts = Object.values({ ...files, "restface.record": "" });
  return { sdk, calls, files, folder, code: texts.join("\n"), summary: stdout };
}

/** What a strict compiler says of all that this test file has drafted, and of whatever was put beside it. */
export function complaints() {
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve("."));
  const paths = drafts.flatMap((folder) =>
    Object.keys(filesIn(folder))
      .filter((name) => name.endsWith(".ts"))
      .map((name) => join(folder, name)),
  );
  const program = ts.createProgram(paths, {
    ...options,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  });
  const files = paths.map((path) => program.getSourceFile(path));
  const found = files.flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]);
  return found.map((one) =>
    ts.formatDiagnostic(one, { ...ts.sys, getCanonicalFileName: String, getNewLine: () => "\n" }),
  );
}

export const compileTimeout = 300_000;

export const text = { type: "string" };
export const integer = { type: "integer" };
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const listOf = (items) => ({ type: "array", items });
/** An object whose fields are all required, unless `required` says which. */
export const object = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });
export const content = (schema, type = "application/json") => ({ description: "", content: { [type]: { schema } } });
export const answering = (schema) => ({ responses: { 200: content(schema) } });
export const noContent = { responses: { 204: { description: "" } } };
export const taking = (schema, type) => ({ requestBody: { ...content(schema, type), required: true }, ...noContent });
