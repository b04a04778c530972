import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { compile } from "./compiler.js";
import { copyOfProject, pack, projectWith, root, run } from "./packed.js";

const tarball = pack();
const bare = projectWith(tarball, "@types/node");
const tool = (name) => join(root, "tools/node_modules/.bin", name);
const node = (project, code) => run(project, process.execPath, "--input-type=module", "--eval", code).trim();

const call = `
  import { createServer } from "node:http";
  import type { AddressInfo } from "node:net";
  import { RestClient } from "restface";
  import * as z from "zod";

  const server = createServer((request, response) => response.end(JSON.stringify({ path: request.url })));
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const client = new RestClient({ baseUrl: "http://127.0.0.1:" + (server.address() as AddressInfo).port });
  const value = await client.request("todos", 1).receive(z.object({ path: z.string() })).asJson(200).fetchValue();
  // @ts-expect-error The value is typed, not any.
  value.other;
  console.log(value.path);
  server.close();`;

function assertMakesTypedCall(project) {
  assert.equal(compile(project, { "call.ts": call }, { types: ["node"], noEmit: false }), "");
  assert.equal(run(project, process.execPath, "call.js"), "/todos/1\n");
}

// It would suggest the `browser` condition for the `browser` field. The build says why the field is needed.
test("publint has no error or warning", () => {
  assert.match(run(root, tool("publint"), "run", tarball, "--strict", "--level=warning"), /All good/);
});

test("arethetypeswrong finds nothing, with every rule on", () => {
  assert.match(run(root, tool("attw"), tarball), /No problems found/);
});

test("installed from its tarball, it makes a typed call", () => {
  assertMakesTypedCall(bare);
});

test("its command drafts an SDK that compiles, with no optional package", () => {
  const document = `
openapi: 3.1.0
info: { title: Todos, version: "1" }
paths:
  /todos:
    get:
      responses:
        "200": { description: The titles, content: { application/json: { schema: { type: array, items: { type: string } } } } }`;
  writeFileSync(join(bare, "todos.yaml"), document);
  run(bare, "npx", "--no-install", "restface", "draft", "todos.yaml", "--out", "drafted", "--name", "Todo");
  assert.equal(compile(bare, { "drafted.ts": 'export { TodoClient } from "./drafted/index.js";' }), "");
});

test("what only the tools need is bundled with its licence, and users do not install it", () => {
  const dist = join(bare, "node_modules/restface/dist");
  const maps = readdirSync(dist, { recursive: true }).filter((name) => name.endsWith(".map"));
  const sources = maps.flatMap((name) => JSON.parse(readFileSync(join(dist, name), "utf8")).sources);
  const bundled = new Set(sources.flatMap((path) => /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
  assert.ok(bundled.has("randexp") && bundled.has("@cfworker/json-schema"), [...bundled].join());

  const licenses = readFileSync(join(dist, "THIRD-PARTY-LICENSES.md"), "utf8").split(/^## /m);
  for (const name of bundled) {
    assert.match(licenses.find((section) => section.startsWith(`${name} `)) ?? "", /copyright/i, name);
    assert.equal(existsSync(join(bare, "node_modules", name)), false, name);
  }
});

test("restface/openapi loads in both formats, with no optional package", () => {
  assert.equal(node(bare, 'console.log(typeof (await import("restface/openapi")).findDrift)'), "function");
  const code = 'console.log(typeof require("restface/openapi").findDrift)';
  assert.equal(run(bare, process.execPath, "--no-experimental-require-module", "--eval", code), "function\n");
});

test("installed from a git URL, it makes a typed call", () => {
  const repository = copyOfProject();
  run(repository, "git", "init");
  run(repository, "git", "add", "--all");
  run(repository, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--message=test");
  assertMakesTypedCall(projectWith(`git+${pathToFileURL(repository)}`, "@types/node"));
});

test("the types of the entries that need no optional package compile without any", () => {
  const files = { "entries.ts": 'import "restface"; import "restface/node"; import "restface/testing";' };
  assert.equal(compile(bare, files, { skipLibCheck: false, types: ["node"] }), "");
});

test("require() loads it", () => {
  const code = `for (const entry of ["", "/node", "/testing"]) console.log(Object.keys(require("restface" + entry)))`;
  assert.match(run(bare, process.execPath, "--eval", code), /RestClient.*nodeTransport.*fakeApi/s);
});

test("cross-fetch serves only where the platform has no fetch", () => {
  const loadsCrossFetch = (setUp) =>
    node(
      bare,
      `import { createRequire } from "node:module";
       ${setUp}
       await import("./call.js");
       console.log(Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes("cross-fetch")));`,
    );
  assert.equal(loadsCrossFetch(""), "/todos/1\nfalse");
  assert.equal(loadsCrossFetch("delete globalThis.fetch;"), "/todos/1\ntrue");
});

for (const [entry, name] of Object.entries({
  bson: "bson",
  cookies: "tough-cookie",
  otel: "@opentelemetry/api",
})) {
  test(`without ${name}, restface/${entry} names it`, () => {
    const message = node(bare, `await import("restface/${entry}").catch((error) => console.log(error.message))`);
    assert.ok(message.includes(`package '${name}'`), message);
  });
}

test("without undici, nodeTransport names it", () => {
  const code = `
    import { RestClient } from "restface";
    import { nodeTransport } from "restface/node";
    const client = new RestClient({ baseUrl: "http://api.test", transport: nodeTransport() });
    console.log((await client.request().tryFetch()).value.message);`;
  assert.match(node(bare, code), /npm install undici@7/);
});

for (const file of run(root, "git", "ls-files", "*package-lock.json").trim().split("\n")) {
  test(`${file} works with any registry`, () => {
    assert.doesNotMatch(readFileSync(join(root, file), "utf8"), /"resolved": "http/);
  });
}
