import fs, {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { dirname, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import {
  answering,
  compileTimeout,
  complaints,
  documentOf,
  freshPath,
  integer,
  ref,
  restface,
} from "../openapi/draft/drafted.js";
import { sdkIn, sdkOf, shop } from "../openapi/update/edited.js";

const later = shop(({ paths, schemas }) => {
  schemas.Pet.properties.age = integer;
  paths["/owners"] = { get: answering(ref("Pet")) };
  delete paths["/stores"];
});
const draftInto = (folder, ...options) =>
  restface(["draft", "-", "--out", folder, ...options], JSON.stringify(documentOf(shop())));
const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

function writeAll(folder, files) {
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

/** An SDK with these files, in a folder that is compiled at the end. */
async function sdkWith(files) {
  const sdk = await sdkOf();
  rmSync(sdk.folder, { recursive: true });
  writeAll(sdk.folder, files);
  return sdk;
}

/** Calls `before` ahead of each use of a function of `node:fs`. */
function intercept(name, before) {
  const real = fs[name];
  const spy = vi.spyOn(fs, name).mockImplementation((...values) => {
    before(...values);
    return real(...values);
  });
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

test("--dry-run reports the same as the update, and writes nothing", async () => {
  const sdk = await sdkOf();
  const files = sdk.files();
  const dry = await sdk.update(later, "--dry-run");
  expect(sdk.files()).toEqual(files);
  const { stdout } = await sdk.update(later);
  expect(stdout).toMatch(/^Updated ApiClient in .*: 4 files changed, 1 added and 1 deleted\.\n/);
  expect(dry.stdout.replace(/^A dry run.*would update/, "Updated")).toBe(stdout);
});

test("a second update changes nothing, with the line ends that git gives on Windows too", async () => {
  const sdk = await sdkOf();
  for (const [path, text] of Object.entries(sdk.files())) sdk.write(path, `\ufeff${text.replaceAll("\n", "\r\n")}`);
  expect((await sdk.update(later)).code).toBe(0);
  const files = sdk.files();
  expect(files["schemas.ts"]).toMatch(/^\ufeff.*age/s);
  expect(files["schemas.ts"]).not.toMatch(/[^\r]\n/);
  expect((await sdk.update(later)).stdout).toContain("up to date");
  expect(sdk.files()).toEqual(files);
});

test("update keeps the draft's settings, and takes other patterns", async () => {
  const sdk = await sdkOf(shop(), "--name", "Shop", "--only", "/pets", "--types-only");
  expect((await sdk.update(later)).stdout).toContain("Updated ShopClient");
  expect(Object.values(sdk.files()).join()).not.toMatch(/from "zod"|OwnersInterface/);
  await sdk.update(later, "--only", "/pets", "--only", "/owners");
  expect((await sdk.update(later)).stdout).toContain("up to date");
  expect(sdk.read("client.ts")).toContain("owners()");
  expect((await sdk.update(later, "--name", "Other")).stderr).toContain("keeps the --name");
});

test("a draft of types alone asks for no zod", async () => {
  expect((await draftInto(freshPath(), "--types-only")).stdout).toContain("It needs: npm install restface\n");
});

test("a README of the author's own outlasts drafts and updates", async () => {
  const sdk = sdkIn(writeAll(freshPath(), [["README.md", "Mine.\n"]]));
  const results = [await draftInto(sdk.folder), await draftInto(sdk.folder, "--force"), await sdk.update(later)];
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0]);
  await draftInto(sdk.folder, "--force");
  expect(sdk.read("README.md")).toBe("Mine.\n");
});

test("a README that the author wrote anew gets none of the draft's lines", async () => {
  const sdk = await sdkOf();
  sdk.write("README.md", "# Our SDK\n\nSee the site.\n");
  expect((await sdk.update(later)).code).toBe(0);
  expect(sdk.read("README.md")).toBe("# Our SDK\n\nSee the site.\n");
});

test("draft follows restface.json, and leaves it as it is", async () => {
  const sdk = sdkIn(writeAll(freshPath(), [["restface.json", '{"POST /pets":"create"}']]));
  await draftInto(sdk.folder);
  expect([sdk.read("calls.ts"), sdk.read("restface.json")]).toEqual([
    expect.stringContaining("pets().create("),
    '{"POST /pets":"create"}',
  ]);
});

test("a record of version 1 is read, whatever is drafted by now", async () => {
  const record = fixture("version-1.record");
  const base = JSON.parse(gunzipSync(Buffer.from(JSON.parse(record).base.join(""), "base64")).toString());
  const sdk = await sdkWith([...base, ["restface.record", record]]);
  sdk.addTo("resources/pets.ts", "PetsInterface", "mine() { return this.create; }");
  expect((await sdk.update(later)).code).toBe(0);
  expect(sdk.read("resources/pets.ts")).toMatch(/ create\(body: Animal\).* mine\(\)/s);
  expect(sdk.read("schemas.ts")).toMatch(/age\?.*data: /s);
});

test("a draft from before there were records is updated from a copy without edits", async () => {
  const files = Object.entries(
    JSON.parse(fixture("draft-without-record.json").replaceAll("PetInterface", "Pet2Interface")),
  );
  const sdk = await sdkWith(files);
  sdk.addTo("resources/pets.ts", "Pet2Interface", "mine() { return this.get(); }");
  await sdk.format();
  expect(await sdk.update(later)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no restface.record.*--base OLD/s),
  });
  expect((await sdk.update(later, "--base", writeAll(freshPath(), files))).code).toBe(0);
  expect(sdk.read("resources/pets.ts")).toMatch(/class PetInterface .*mine\(\)/s);
  expect(sdk.read("schemas.ts")).toMatch(/interface Pet .*age\?/s);
  expect((await sdk.update(later)).stdout).toContain("ShopClient in");
});

test.each([
  ["a later record", (sdk) => sdk.edit("restface.record", '"version": 1', '"version": 2'), /later release/],
  ["a record with git's markers", (sdk) => sdk.edit("restface.record", "\n", "\n=======\n"), /record is damaged/],
  ["a changed base", (sdk) => sdk.edit("restface.record", /(?<="H4sI.{90})..../, "AAAA"), /record is damaged/],
  ["a syntax error", (sdk) => sdk.edit("client.ts", "stores()", "stores("), /client.ts cannot be parsed.*\(\d+:\d+\)/],
  ["a file in another encoding", (sdk) => sdk.write("client.ts", Buffer.from("// é\n", "latin1")), /client.ts.*utf-8/],
  [
    "a link",
    ({ folder }) => {
      renameSync(join(folder, "resources"), `${folder}-resources`);
      symlinkSync(`${folder}-resources`, join(folder, "resources"), "junction");
    },
    /resources is a link/,
  ],
  [
    "a full disk",
    () => intercept("renameSync", (_, to) => to.endsWith("sdk/resources/owners.ts") && fs.statSync("no space left")),
    /no space left/,
  ],
])("with %s, it names the cause and writes nothing", async (_, spoil, message) => {
  const sdk = sdkIn(freshPath());
  await draftInto(sdk.folder);
  spoil(sdk);
  const files = sdk.files();
  expect(await sdk.update(later)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(sdk.files()).toEqual(files);
});

test("an edit that is saved while the update runs is not overwritten", async () => {
  const sdk = await sdkOf();
  intercept("mkdirSync", (path) => path.endsWith(".restface-writing") && sdk.edit("schemas.ts", /$/, "// Saved.\n"));
  expect((await sdk.update(later)).stderr).toContain("schemas.ts changed while the command ran");
  expect(sdk.read("schemas.ts")).toContain("// Saved.");
});

test("of two drafts at once, one fails", async () => {
  const folder = freshPath();
  const results = await Promise.all([draftInto(folder, "--name", "One"), draftInto(folder, "--name", "Two")]);
  expect(results.map(({ code }) => code).sort()).toEqual([0, 1]);

  const busy = freshPath();
  intercept("mkdirSync", (path) => path.endsWith(".restface-writing") && !existsSync(path) && writeFileSync(path, ""));
  expect((await draftInto(busy)).stderr).toContain("another run is writing");
  expect(readdirSync(busy)).toEqual([".restface-writing"]);
});

test.each([
  [["update", "a.json", "--out", "x", "--force"], "--force is for draft"],
  [["draft", "a.json", "--out", "x", "--dry-run"], "are for update"],
  [["update", "--out", "x"], "update needs a document"],
])("the arguments %j are rejected", async (words, message) => {
  expect(await restface(words)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test("every updated SDK compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
