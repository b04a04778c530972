import assert from "node:assert/strict";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { compile, compilers } from "./compiler.js";
import { pack, projectWith, root } from "./packed.js";

const { peerDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const project = projectWith(pack(), ...Object.keys(peerDependencies), "@types/node", "keyv");
symlinkSync(join(root, "node_modules/vitest"), join(project, "node_modules/vitest"));
for (const name of ["ioredis", "openid-client", "rate-limiter-flexible", "redis"]) {
  symlinkSync(join(root, "e2e/node_modules", name), join(project, "node_modules", name));
}

function filesIn(folder, pattern) {
  const names = readdirSync(join(root, folder), { recursive: true }).filter((name) => pattern.test(name));
  assert.notDeepEqual(names, []);
  return Object.fromEntries(names.map((name) => [join(folder, name), readFileSync(join(root, folder, name), "utf8")]));
}

/** A page's snippets as one file. Prose becomes blank lines, so a complaint names the page's own line. */
function snippetsOf(page) {
  let isCode = false;
  const lines = page.split("\n").map((line) => {
    if (!line.trimStart().startsWith("```")) return isCode ? line : "";
    isCode = /```(ts|typescript)$/.test(line);
    return "";
  });
  return `${lines.join("\n")}\nexport {};`;
}

for (const compiler of compilers) {
  test(`the type tests pass on ${compiler}`, () => {
    const options = { exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true, types: ["node"] };
    assert.equal(compile(project, filesIn("test", /\.test-d\.ts$/), options, compiler), "");
  });

  test(`the package's own declarations are sound on ${compiler}`, () => {
    const entries = readdirSync(join(root, "src/entries")).map((name) => `restface/${name.replace(".ts", "")}`);
    const imports = ["restface", ...entries].map((entry) => `import "${entry}";`).join("\n");
    const complaints = compile(project, { "all.ts": imports }, { skipLibCheck: false, types: ["node"] }, compiler);
    assert.equal(complaints, "");
  });

  test(`SDKs emit declarations on ${compiler}, with no path into the package`, () => {
    const files = {
      ...filesIn("examples", /(?<!\.test|tour|serve|local-server)\.ts$/),
      ...filesIn("tools/samples", /inferred\.ts$/),
    };
    const erasable = compiler === "typescript-oldest" ? {} : { erasableSyntaxOnly: true };
    const options = { ...erasable, noEmit: false, declaration: true, rootDir: ".", outDir: "out", types: ["node"] };
    assert.equal(compile(project, files, options, compiler), "");
    for (const name of Object.keys(files)) {
      assert.doesNotMatch(readFileSync(join(project, "out", name.replace(/ts$/, "d.ts")), "utf8"), /restface\/dist/);
    }
  });

  test(`the message for a missing or stray match key names it on ${compiler}`, () => {
    const code = `
      import type { Outcome } from "restface";
      declare const outcome: Outcome<{ 200: string; 418: undefined }>;
      outcome.match({ 200: (text) => text, unexpected: (body) => body });
      outcome.match({ 200: (text) => text, 418: () => "", 451: () => "", unexpected: (body) => body });`;
    const complaints = compile(project, { "keys.ts": code }, {}, compiler);
    assert.match(complaints, /Property '"?418"?' is missing/);
    assert.match(complaints, /"this status is not declared": 451/);
  });
}

test("an inferred request reads as one flat record", () => {
  const code = `
    import type { RestClient } from "restface";
    export const get = (client: RestClient) => client.request().receive<Date>().asJson(200).receiveText("4xx");`;
  assert.equal(compile(project, { "flat.ts": code }, { noEmit: false, declaration: true }), "");
  const declaration = readFileSync(join(project, "flat.d.ts"), "utf8").replace(/\s+/g, " ");
  assert.match(declaration, /ApiRequest<{( 200: Date;| "4xx": string;){2} }>/);
});

test("every TypeScript snippet in the manual compiles", () => {
  const pages = { "README.md": readFileSync(join(root, "README.md"), "utf8"), ...filesIn("docs", /^[\w-]+\.md$/) };
  const files = Object.entries(pages).map(([name, page]) => [`${name}.ts`, snippetsOf(page)]);
  assert.equal(compile(project, Object.fromEntries(files), { types: ["node"], noImplicitOverride: true }), "");
});
