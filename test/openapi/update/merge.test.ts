import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readRecord } from "../../../src/openapi/update/record.js";
import { updateSdk } from "../../../src/openapi/update/update.js";
import { seeded } from "../../support/server.js";
import {
  answering,
  compileTimeout,
  complaints,
  content,
  integer,
  object,
  ref,
  taking,
  text,
} from "../draft/drafted.js";
import { sdkOf, shop, takeTheirs } from "./edited.js";

const pets = "resources/pets.ts";
const withAge = ({ schemas }) => {
  schemas.Pet.properties.age = integer;
};
const withoutStores = ({ paths, schemas }) => {
  delete paths["/stores"];
  delete schemas.Store;
};

const grown = shop(({ paths, schemas }) => {
  schemas.Pet.properties.age = integer;
  schemas.Pet.properties.status.enum.push("lost");
  schemas.Pet.properties.name.description = "Its name.";
  delete schemas.Pet.properties["x-tag"];
  schemas.Owner = object({ pet: ref("Pet") });
  paths["/owners"] = { get: answering(ref("Owner")) };
  paths["/pets"].get.parameters.push({ name: "sort", in: "query", schema: text });
  paths["/pets/{id}"].put = taking(ref("Pet"));
  paths["/pets/{id}"].get.responses[410] = content(ref("Owner"));
  withoutStores({ paths, schemas });
});

const codeOf = (sdk) => Object.entries(sdk.files()).filter(([path]) => !path.endsWith(".record"));

test("an SDK without edits becomes the new draft", async () => {
  const [sdk, fresh] = [await sdkOf(), await sdkOf(grown)];
  expect((await sdk.update(grown)).code).toBe(0);
  expect(codeOf(sdk)).toEqual(codeOf(fresh));
});

test.each([
  [{}],
  [{ printWidth: 40, useTabs: true, quoteProps: "consistent", trailingComma: "none", bracketSpacing: false }],
  [{ endOfLine: "crlf" }],
])("a formatter (%j) is no edit", async (style) => {
  const [sdk, fresh] = [await sdkOf(), await sdkOf(grown)];
  await sdk.format(style);
  expect((await sdk.update(grown)).code).toBe(0);
  expect(sdk.read("schemas.ts")).toMatch("'new'");
  for (const one of [sdk, fresh]) await one.format({ objectWrap: "collapse" });
  expect(codeOf(sdk)).toEqual(codeOf(fresh));
});

test(
  "a comment of the author's is never lost, wherever it stands",
  async () => {
    const [sdk, fresh] = [await sdkOf(), await sdkOf(grown)];
    const [earlier, later] = [sdk, fresh].map((one) => readRecord(one.read("restface.record"), ""));
    await sdk.format();
    const files = codeOf(sdk).filter(([path]) => path.endsWith(".ts"));
    const places = files.flatMap(([path, code]) =>
      Array.from(code.matchAll(/\/\*.*?\*\/|\/\/[^\n]*|'.*?'|([({[,:] ?|\| |\n *)/gs))
        .filter((match) => match[1])
        .map((match) => ({ path, code, at: match.index + match[0].length })),
    );
    const property = fc.property(
      fc.constantFrom(...places),
      fc.constantFrom("/* mine */", "// mine\n"),
      ({ path, code, at }, comment) => {
        const current = new Map(files).set(path, code.slice(0, at) + comment + code.slice(at));
        const merged = new Map([...current, ...updateSdk(earlier, later, current).files]);
        expect([...merged.values()].join()).toContain(comment.trim());
      },
    );
    fc.assert(property, { ...seeded, numRuns: 40 });
  },
  compileTimeout,
);

describe.each([false, true])("formatted: %s", (isFormatted) => {
  async function updated(edit, change) {
    const sdk = await sdkOf();
    edit(sdk);
    if (isFormatted) await sdk.format();
    const { code, stdout, stderr } = await sdk.update(shop(change));
    expect(stderr).toBe("");
    if (code === 0) await sdk.format({ singleQuote: false, semi: true, printWidth: 400, objectWrap: "collapse" });
    return { ...sdk, code, stdout, text: codeOf(sdk).join("\n").replace(/\s+/g, " ") };
  }

  test.each([
    [
      "a method beside a new one",
      (sdk) => sdk.addTo(pets, "PetInterface", "mine() { return this.get(); }"),
      ({ paths }) => Object.assign(paths["/pets/{id}"], { put: taking(ref("Pet")) }),
      [/put\(body: Pet\).* mine\(\)/],
    ],
    [
      "a corrected field beside a changed one",
      (sdk) => {
        sdk.edit("schemas.ts", "name: string;", "name: string | null; // since v2");
        sdk.edit("schemas.ts", "name: z.string()", "name: z.string().nullable()");
      },
      ({ schemas }) => Object.assign(schemas.Pet.properties, { id: text }),
      [
        "id: string; /** What it is called. */ name: string | null; // since v2",
        "id: z.string(), name: z.string().nullable()",
      ],
    ],
    [
      "a field's comment, and its type",
      (sdk) => sdk.edit("schemas.ts", "/** What it is called. */", "// Checked.\n  /** Mine. */"),
      ({ schemas }) => Object.assign(schemas.Pet.properties.name, { type: "boolean" }),
      ["// Checked. /** Mine. */ name: boolean"],
    ],
    [
      "an example below a changed summary",
      (sdk) => sdk.edit(pets, "/** Read a pet */", "/**\n   * Read a pet\n   *\n   * @example pets(1).get()\n   */"),
      ({ paths }) => Object.assign(paths["/pets/{id}"].get, { summary: "Find a pet" }),
      ["* Find a pet * * @example pets(1).get() */"],
    ],
    [
      "a header in a request that gains a status",
      (sdk) => sdk.edit(pets, /\.get\(\)(?=\s*\.receive\(Pet\))/, '.get().header("x-mine", "1")'),
      ({ paths }) => Object.assign(paths["/pets/{id}"].get.responses, { 410: content(ref("Store")) }),
      [/\.header\("x-mine", "1"\).*receive\(Store\)[^;]*asJson\(410\)/],
    ],
    [
      "a value of an enum, from each side",
      (sdk) => sdk.edit("schemas.ts", '"sold"', '"sold" | "mine"'),
      ({ schemas }) => schemas.Pet.properties.status.enum.push("lost"),
      ['"new" | "sold" | "lost" | "mine" | (string & {})'],
    ],
    [
      "a nullable object that gains a field",
      (sdk) => {
        sdk.edit("schemas.ts", "{ street: string }", "{ street: string } | null");
        sdk.edit("schemas.ts", "({ street: z.string() })", "({ street: z.string() }).nullable()");
      },
      ({ schemas }) => Object.assign(schemas.Store.properties, { address: object({ street: text, zip: text }) }),
      ["{ street: string; zip: string } | null", "zip: z.string() }).nullable()"],
    ],
    [
      "imports and exports",
      (sdk) => {
        sdk.write("mine.ts", "export const mine = 1;\n");
        sdk.edit("index.ts", /$/, 'export { mine } from "./mine.js";\n');
        sdk.edit("client.ts", "RestClient, type", "RestClient, RestError, type");
        sdk.addTo("client.ts", "ApiClient", "static readonly Error = RestError;");
      },
      ({ paths }) => Object.assign(paths, { "/owners": { get: paths["/pets"].get } }),
      ["export { mine }", "export type { GetOwnersQuery }", "RestError,", "import { OwnersInterface }"],
    ],
    [
      "the README's lines",
      (sdk) => sdk.edit("README.md", /$/, "\n## Support\n\nWrite to *us*.\n"),
      ({ paths }) => Object.assign(paths["/stores"], { post: taking(ref("Store")) }),
      ["stores().post(body)` ## Support Write to _us_."],
    ],
    [
      "the same new field",
      (sdk) => sdk.edit("schemas.ts", "id: number;", "id: number;\n  age?: number | null | undefined;"),
      withAge,
      [/^(?!.*age\?.*age\?).*age\?/],
    ],
  ])("the author's edit stays: %s", async (_, edit, change, expected) => {
    const sdk = await updated(edit, change);
    expect(sdk.code).toBe(0);
    for (const one of expected) expect(sdk.text).toMatch(one);
  });

  test.each([
    [
      "a field's type",
      (sdk) => sdk.edit("schemas.ts", "message: z.string()", "message: z.string().min(1)"),
      ({ schemas }) => Object.assign(schemas.Problem.properties, { message: { type: "boolean" } }),
      "z.string().min(1)",
      "z.boolean()",
    ],
    [
      "a method that one adds, and the other too",
      (sdk) => sdk.addTo(pets, "PetInterface", "put() { return 1; }"),
      ({ paths }) => Object.assign(paths["/pets/{id}"], { put: taking(ref("Pet")) }),
      "return 1",
      "put(body: Pet)",
    ],
    [
      "a method that one changes and the other removes",
      (sdk) => sdk.edit(pets, ".delete()", ".delete().timeout(5)"),
      ({ paths }) => delete paths["/pets/{id}"].delete,
      "timeout(5)",
      "",
    ],
    [
      "a line of the README",
      (sdk) => sdk.edit("README.md", "Read a pet", "Read one pet"),
      ({ paths }) => Object.assign(paths["/pets/{id}"].get, { summary: "Find a pet" }),
      "Read one pet",
      "Find a pet",
    ],
    [
      "a line of a comment",
      (sdk) => sdk.edit("schemas.ts", "What it is called.", "Mine."),
      ({ schemas }) => Object.assign(schemas.Pet.properties.name, { description: "Its name." }),
      "Mine.",
      "Its name.",
    ],
  ])("both sides change %s, which is one conflict", async (_, edit, change, yours, theirs) => {
    const sdk = await updated(edit, change);
    expect([sdk.code, sdk.stdout]).toEqual([3, expect.stringMatching(/1 conflict:\n {2}\S+:\d+\n$/)]);
    const [, ourSide, theirSide] = /<{7} yours(.*)={7}(.*)>{7} new draft/.exec(sdk.text);
    expect([ourSide, theirSide]).toEqual([expect.stringContaining(yours), expect.stringContaining(theirs)]);
    const files = sdk.files();
    expect(await sdk.update(shop(change))).toMatchObject({ code: 3, stdout: expect.stringContaining("not resolved") });
    expect(sdk.files()).toEqual(files);
    takeTheirs(sdk);
    expect(await sdk.update(shop(change))).toMatchObject({ code: 0, stdout: expect.stringContaining("up to date") });
  });

  test("a deleted method stays deleted, with the calls and types that only it needs", async () => {
    const sdk = await updated(
      (sdk) => {
        sdk.edit(pets, / {2}\/\*\* Add a pet.*?\n {2}}\n/s, "");
        sdk.edit("calls.ts", /.*\.post\(.*\n/g, "");
      },
      ({ paths, schemas }) => {
        schemas.NewPet = object({ name: text, age: integer }, ["name"]);
        Object.assign(paths["/pets"].post, taking(ref("NewPet")));
      },
    );
    expect(sdk.code).toBe(0);
    expect(sdk.read(pets) + sdk.read("calls.ts") + sdk.read("schemas.ts")).not.toMatch(/post\(|NewPet/);
  });

  test("a deleted resource stays deleted, with all that is new below it", async () => {
    const sdk = await updated(
      (sdk) => {
        rmSync(join(sdk.folder, "resources/stores.ts"));
        sdk.edit("client.ts", /import \{ StoresInterface.*\n|\n {2}stores\(\).*\n.*\n {2}}\n/g, "");
        sdk.edit("calls.ts", /.*stores.*\n/, "");
      },
      ({ paths }) => Object.assign(paths, { "/stores/{id}": paths["/pets/{id}"], "/stores/near": paths["/pets"] }),
    );
    expect(sdk.code).toBe(0);
    expect(Object.keys(sdk.files()).filter((path) => path.startsWith("resources"))).toEqual([pets]);
    expect(sdk.read("client.ts") + sdk.read("calls.ts") + sdk.read("index.ts")).not.toMatch(/stores/i);
  });

  test("a deleted type comes back only when new code needs it", async () => {
    const remove = (sdk) => sdk.edit("schemas.ts", /export interface Spare .*?\n\n/s, "");
    const changed = await updated(remove, ({ schemas }) => Object.assign(schemas.Spare.properties, { more: text }));
    expect(changed.text).not.toContain("Spare");
    const needed = await updated(remove, ({ schemas }) =>
      Object.assign(schemas.Pet.properties, { spare: ref("Spare") }),
    );
    expect(needed.stdout).toContain("so they are back:\n  Spare\n");
  });

  test("what the document removes stays while the author's code uses it", async () => {
    const sdk = await updated(
      (sdk) => {
        sdk.addTo(
          "resources/stores.ts",
          "StoresInterface",
          "async city() { return (await this.get().fetchValue()).city; }",
        );
        sdk.write("mine.ts", 'import { Spare } from "./index.js";\nexport const parse = Spare.parse;\n');
      },
      (parts) => {
        withoutStores(parts);
        delete parts.schemas.Spare;
      },
    );
    expect(sdk.code).toBe(0);
    expect(/so they stay:\n(.*?)\n\n/s.exec(sdk.stdout)[1].trim().split(/\s+/).sort()).toEqual([
      "ApiClient.stores",
      "Spare",
      "Store",
      "StoresInterface.get",
    ]);
  });

  test("an edit moves with its declaration to another file", async () => {
    const sdk = await updated(
      (sdk) => {
        sdk.write("rules.ts", "export const isCity = (name: string): boolean => name.length > 0;\n");
        sdk.edit("schemas.ts", /\n/, '\nimport { isCity } from "./rules.js";\n');
        sdk.edit("schemas.ts", "city: z.string()", "city: z.string().refine(isCity)");
        sdk.edit("schemas.ts", "message: z.string()", "message: z.string().min(shortest)");
        sdk.edit("schemas.ts", /$/, "\nconst shortest = 1;\nexport type Mine = Pick<Pet, 'id'>;\n");
      },
      ({ schemas }) => {
        for (let index = 0; index < 101; index++) schemas[`Many${index}`] = object({ [`field${index}`]: text });
        schemas.Store.properties.zip = text;
      },
    );
    expect(sdk.code).toBe(0);
    expect(sdk.read("schemas/stores.ts")).toMatch(/"\.\.\/rules\.js".*refine\(isCity\).*zip/s);
    expect(sdk.read("schemas.ts")).toMatch(/interface Problem.*min\(shortest\).*type Mine/s);
  });

  test("a declaration that the author moved is updated where it is", async () => {
    const sdk = await updated(
      (sdk) => {
        mkdirSync(join(sdk.folder, "api"));
        sdk.write("api/shops.ts", sdk.read("resources/stores.ts"));
        rmSync(join(sdk.folder, "resources/stores.ts"));
        sdk.edit("client.ts", "resources/stores", "api/shops");
      },
      ({ paths }) => Object.assign(paths["/stores"], { post: taking(ref("Pet")) }),
    );
    expect(sdk.read("api/shops.ts")).toContain("post(body: Pet)");
    expect(existsSync(join(sdk.folder, "resources/stores.ts"))).toBe(false);
  });
});

test("every merged SDK compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
