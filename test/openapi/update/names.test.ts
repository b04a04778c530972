import { expect, test } from "vitest";
import { answering, compileTimeout, complaints, object, ref, text } from "../draft/drafted.js";
import { sdkOf, shop } from "./edited.js";

const name = (sdk, names) => sdk.write("restface.json", JSON.stringify(names));

test("no name changes because of a new neighbour", async () => {
  const sdk = await sdkOf(shop(({ schemas }) => Object.assign(schemas, { "pet-food": object({ old: text }) })));
  const later = shop(({ schemas }) =>
    Object.assign(schemas, { PetFood: object({ young: text }), "pet-food": object({ old: text }) }),
  );
  expect((await sdk.update(later)).code).toBe(0);
  expect(sdk.read("schemas.ts")).toMatch(/interface PetFood \{\n {2}old.*interface PetFood\w+ \{\n {2}young/s);
});

test.each(["Pet", "#/components/schemas/Pet"])("a type named by %s is renamed in all code", async (key) => {
  const sdk = await sdkOf();
  sdk.write(
    "mine.ts",
    `import * as sdk from "./index.js";
import { Pet, type Pet as Alias } from "./schemas.js";
/** See {@link Pet}. */
export const all = { Pet, other: sdk.Pet, text: "Pet" };
export const read = (value: { Pet: Alias }): sdk.Pet => Pet.parse(value.Pet);
`,
  );
  sdk.write("unrelated.ts", "export type Pet = number;\n");
  sdk.edit("schemas.ts", "id: number;", "id: number; // mine");
  name(sdk, { [key]: "Animal" });
  const { code, stdout } = await sdk.update(shop());
  expect([code, stdout]).toEqual([0, expect.stringContaining("Pet is now named Animal (breaking)")]);
  expect(sdk.read("mine.ts")).toBe(`import * as sdk from "./index.js";
import { Animal, type Animal as Alias } from "./schemas.js";
/** See {@link Animal}. */
export const all = { Pet: Animal, other: sdk.Animal, text: "Pet" };
export const read = (value: { Pet: Alias }): sdk.Animal => Animal.parse(value.Pet);
`);
  expect(sdk.read("unrelated.ts")).toContain("type Pet");
  expect(sdk.read("schemas.ts")).toContain("interface Animal {\n  id: number; // mine");
  expect((await sdk.update(shop())).stdout).toContain("up to date");
  name(sdk, { [key]: "Beast" });
  expect((await sdk.update(shop())).stdout).toContain("Animal is now named Beast");
});

test("a name may have letters with combining marks", async () => {
  const sdk = await sdkOf();
  const type = "Kätzchen".normalize("NFD");
  name(sdk, { Pet: type, "POST /pets": "बनाएँ" });
  expect((await sdk.update(shop())).code).toBe(0);
  expect(sdk.read("schemas.ts")).toContain(`interface ${type} {`);
  expect(sdk.read("resources/pets.ts")).toContain("बनाएँ(");
  expect((await sdk.update(shop())).stdout).toContain("up to date");
});

test("a renamed schema keeps its annotation and its author's edits", async () => {
  const sdk = await sdkOf();
  sdk.edit("schemas.ts", "id: integer,", 'id: integer.describe("mine"),');
  name(sdk, { Pet: "Animal" });
  expect((await sdk.update(shop())).code).toBe(0);
  expect(sdk.read("schemas.ts")).toMatch(/const Animal: z.ZodType<Animal, Animal> = .*\n.*describe\("mine"\)/);
});

test("a method is renamed with its siblings, wherever it is called", async () => {
  const paged = shop(({ paths }) =>
    Object.assign(paths["/pets"].get.responses[200], { headers: { Link: { schema: text } } }),
  );
  const sdk = await sdkOf(paged);
  sdk.addTo(
    "resources/pets.ts",
    "PetsInterface",
    "find(q: string) { return this.get({ q: new Map([[q, q]]).get(q) }); }",
  );
  const usage = (get) => `import { ApiClient } from "./index.js";
const client = new ApiClient();
const pets = client.pets();
export const all = [pets.${get}(), pets.${get}All(), client.pets(1).get(), client.stores().get()];
export class Shop {
  private readonly api = new ApiClient();
  first = () => this.api.pets().${get}();
  second = (api: ApiClient | undefined) => api?.pets().${get}();
}
`;
  sdk.write("mine.ts", usage("get"));
  name(sdk, { "GET /pets": "list" });
  expect((await sdk.update(paged)).code).toBe(0);
  expect(sdk.read("mine.ts")).toBe(usage("list"));
  expect(sdk.read("resources/pets.ts")).toContain("this.list({ q: new Map([[q, q]]).get(q) })");
  for (const path of ["calls.ts", "README.md"]) expect(sdk.read(path)).toContain("client.pets().list(");
});

test("an operation can be named in the update that adds it", async () => {
  const sdk = await sdkOf();
  name(sdk, { "GET /owners": "list" });
  await sdk.update(shop(({ paths }) => Object.assign(paths, { "/owners": { get: answering(ref("Pet")) } })));
  expect(sdk.read("resources/owners.ts")).toContain("list()");
});

test("a method that was renamed in an editor still gets its changes", async () => {
  const sdk = await sdkOf();
  sdk.edit("resources/stores.ts", "  get()", "  read()");
  sdk.edit("calls.ts", "stores().get", "stores().read");
  await sdk.update(shop(({ paths }) => Object.assign(paths["/stores"].get, answering(ref("Pet")))));
  expect(sdk.read("resources/stores.ts")).toContain("read(): ApiRequest<{ 200: Pet;");
});

test.each([
  ['{ "POST /pest": "create" }', /"POST \/pest" is neither/],
  ['{ "Pet": "animal" }', /start with a capital/],
  ['{ "POST /pets": "a()" }', /letters and digits/],
  ['{ "POST /pets": "get" }', /cannot be named get/],
  ['{ "POST /pets": "buildUrl" }', /cannot be named buildUrl/],
  ['{ "POST /pets": "mine" }', /has that member already/],
  ['{ "Pet": "Store" }', /cannot be named Store/],
  ['{ "Pet": "Mine" }', /mine.ts declares that name/],
  ["[]", /must hold an object/],
  ['{ "Pet": ', /restface.json is not JSON/],
])("the names %s are rejected, and nothing is written", async (names, message) => {
  const sdk = await sdkOf();
  sdk.addTo("resources/pets.ts", "PetsInterface", "mine() {}");
  sdk.write("mine.ts", "export type Mine = 1;\n");
  sdk.write("restface.json", names);
  const files = sdk.files();
  expect(await sdk.update(shop())).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(sdk.files()).toEqual(files);
});

test("every renamed SDK compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
