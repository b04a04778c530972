// One API of 1,000 endpoints, written for each library: 200 resources with their own schemas, five calls on each.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const resources = Array.from({ length: 200 }, (_, index) => index);
const calls = [
  { name: "get", verb: "GET", status: 200, other: 404, hasBody: false },
  { name: "create", verb: "POST", status: 201, other: 409, hasBody: true },
  { name: "replace", verb: "PUT", status: 200, other: 412, hasBody: true },
  { name: "change", verb: "PATCH", status: 200, other: 422, hasBody: true },
  { name: "remove", verb: "DELETE", status: 202, other: 403, hasBody: false },
];

const eachResource = (write: (n: number) => string): string => resources.map(write).join("\n");
const eachCall = (write: (call: (typeof calls)[number]) => string): string => calls.map(write).join("\n");
const bodyOf = (n: number): string => `{ id: 1, name${n}: "a", tags: [] }`;

const schemas = `
import * as z from "zod";
export const Problem = z.object({ detail: z.string() });
${eachResource((n) => `export const Item${n} = z.object({ id: z.number(), name${n}: z.string(), tags: z.array(z.string()) });`)}`;

const restface = `${schemas}
import { RestClient, RestInterface, type UrlBuilder } from "restface";
${eachResource(
  (n) => `export class Interface${n} extends RestInterface {
  readonly #id: string;
  constructor(parent: RestClient, id: string) { super(parent); this.#id = id; }
  protected override buildUrl(base: UrlBuilder) { return base.path("items${n}", this.#id); }
  ${eachCall(({ name, verb, status, other, hasBody }) => {
    const start = `${verb.toLowerCase()}${hasBody ? `Json(body, Item${n})` : "()"}`;
    return `${name}(${hasBody ? `body: z.input<typeof Item${n}>` : ""}) {
      return this.buildRequest().${start}.receive(Item${n}).asJson(${status}).receive(Problem).asJson(${other}); }`;
  })}}`,
)}
export class Client extends RestClient {
  ${eachResource((n) => `items${n}(id: string) { return new Interface${n}(this, id); }`)}
}
const client = new Client({ baseUrl: "https://api.test" });
${eachResource((n) =>
  eachCall(
    ({ name, status, other, hasBody }) => `export async function ${name}${n}(): Promise<string> {
  const [, outcome] = await client.items${n}("1").${name}(${hasBody ? bodyOf(n) : ""}).fetch();
  return outcome.match({ ${status}: (item) => item.name${n}, ${other}: (problem) => problem.detail, unexpected: (body) => body }); }`,
  ),
)}`;

const tsRest = `${schemas}
import { initClient, initContract } from "@ts-rest/core";
const c = initContract();
${eachResource(
  (n) => `export const items${n} = c.router({
  ${eachCall(
    ({ name, verb, status, other, hasBody }) => `${name}: { method: "${verb}", path: "/items${n}/:id",
    ${hasBody ? `body: Item${n},` : ""} responses: { ${status}: Item${n}, ${other}: Problem } },`,
  )}});`,
)}
const client = initClient(c.router({ ${eachResource((n) => `items${n},`)} }), { baseUrl: "https://api.test" });
${eachResource((n) =>
  eachCall(
    ({ name, status, other, hasBody }) => `export async function ${name}${n}(): Promise<string> {
  const result = await client.items${n}.${name}({ params: { id: "1" }${hasBody ? `, body: ${bodyOf(n)}` : ""} });
  switch (result.status) {
    case ${status}: return result.body.name${n};
    case ${other}: return result.body.detail;
    default: return String(result.body);
  } }`,
  ),
)}`;

export interface TypeCheck {
  readonly seconds: number;
  readonly instantiations: number;
  /** Empty unless declarations were asked for. */
  readonly declarations: string;
}

/** Runs the compiler on a library's SDK. Any complaint throws. */
export function typeCheck(library: "restface" | "ts-rest", declaration = false): TypeCheck {
  const cwd = fileURLToPath(new URL(`sdks/${library}/`, import.meta.url));
  const emit = declaration ? { declaration, emitDeclarationOnly: true } : { noEmit: true };
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    target: "es2022",
    module: "nodenext",
    types: [],
    ...emit,
  };
  mkdirSync(cwd, { recursive: true });
  writeFileSync(`${cwd}sdk.ts`, library === "restface" ? restface : tsRest);
  writeFileSync(`${cwd}tsconfig.json`, JSON.stringify({ compilerOptions, files: ["sdk.ts"] }));
  const tsc = fileURLToPath(import.meta.resolve("typescript/bin/tsc"));
  const report = execFileSync(process.execPath, [tsc, "--extendedDiagnostics"], { cwd, encoding: "utf8" });
  const figure = (name: string): number => Number(new RegExp(`^${name}: +([\\d.]+)`, "m").exec(report)?.[1]);
  return {
    seconds: figure("Total time"),
    instantiations: figure("Instantiations"),
    declarations: declaration ? readFileSync(`${cwd}sdk.d.ts`, "utf8") : "",
  };
}
