import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  answering,
  compileTimeout,
  complaints,
  content,
  drafted,
  integer,
  noContent,
  object,
  ref,
  text,
} from "./drafted.js";

const query = (name, place = "query") => ({ name, in: place, schema: text });
const requestsOf = ({ sdk, calls }) =>
  calls(new sdk.ApiClient({ baseUrl: "http://127.0.0.1:1" })).map((one) =>
    String(one).replace("http://127.0.0.1:1", ""),
  );
const required = (name) => ({ ...query(name), required: true, schema: { enum: ["1"] } });

test.each([
  ["an operation that is a $ref", { get: { $ref: "#/x-parts/operation" } }, ["GET /a?b=1"]],
  ["operations beside a $ref", { $ref: "#/x-parts/item", put: noContent }, ["GET /a?b=1", "PUT /a?b=1"]],
  ["parameters beside a $ref", { $ref: "#/x-parts/item", parameters: [required("c")] }, ["GET /a?b=1&c=1"]],
  ["additionalOperations", { query: noContent, additionalOperations: { COPY: noContent } }, ["QUERY /a", "COPY /a"]],
])("%s is drafted", async (_, item, requests) => {
  const parameters = [required("b")];
  const parts = { operation: { ...noContent, parameters }, item: { parameters, get: noContent } };
  expect(requestsOf(await drafted({ openapi: "3.2.0", paths: { "/a": item }, "x-parts": parts }))).toEqual(requests);
});

const hook = (schema) => ({ post: { requestBody: content(schema), ...noContent } });
const event = (type, fields) => object({ type: { enum: [type] }, ...fields });

test.each(["webhooks", "x-webhooks"])("%s give their schemas and a union that narrows", async (key) => {
  const { sdk, folder } = await drafted({
    [key]: { paid: hook(ref("Paid")), shipped: hook(event("shipped", { carrier: text })) },
    schemas: { Paid: event("paid", { cents: integer }) },
  });
  expect(sdk.WebhookEvent.parse({ type: "paid", cents: 1 })).toEqual({ type: "paid", cents: 1 });
  expect(sdk.WebhookEvent.safeParse({ type: "shipped", carrier: 1 }).success).toBe(false);
  const program = `import type { Paid, WebhookEvent } from "./index.js";
    export const paid = (event: WebhookEvent): Paid | undefined => (event.type === "paid" ? event : undefined);`;
  writeFileSync(join(folder, "program.ts"), program);
});

test("a schema named WebhookEvent keeps its name", async () => {
  const { sdk } = await drafted({
    webhooks: { a: hook(event("a")), b: hook(event("b")) },
    schemas: { WebhookEvent: text },
  });
  expect(sdk.WebhookEvent.parse("a")).toBe("a");
});

test("a broken webhook costs no operation", async () => {
  const draft = await drafted({
    paths: { "/a": { get: noContent } },
    webhooks: { a: hook(object({ b: ref("Gone") })) },
  });
  expect([requestsOf(draft), draft.summary]).toEqual([["GET /a"], expect.stringContaining("webhooks are passed over")]);
});

/** The names of a draft's classes and types, each with its file. */
async function namesIn(paths) {
  const { files } = await drafted({ paths });
  return Object.entries(files).flatMap(([path, code]) =>
    Array.from(code.matchAll(/^export (?:class|interface) (\w+)/gm), ([, name]) => `${path} ${name}`),
  );
}

const listIssues = { ...answering(object({ title: text })), operationId: "listIssues", parameters: [query("state")] };
const issues = { "/repos/{id}/issues": { get: listIssues } };

test.each([
  [
    "an optional header",
    { "/repos/{id}/issues": { get: { ...listIssues, parameters: [query("state"), query("x-a", "header")] } } },
  ],
  ["a path with the same last word", { "/issues": { get: noContent }, ...issues }],
  ["a collection beside an item", { "/repos": { get: noContent }, ...issues }],
  ["a path below another parent", { "/orgs/{id}/issues": { get: noContent }, ...issues }],
])("adding %s renames nothing", async (_, paths) => {
  expect(await namesIn(paths)).toEqual(expect.arrayContaining(await namesIn(issues)));
});

test("paths that read alike are told apart by words, in any order", async () => {
  const paths = ["/app", "/apps/{slug}", "/user/repos", "/users/{name}/repos", "/pet", "/pet/{petId}"];
  const namesOf = (list) => namesIn(Object.fromEntries(list.map((path) => [path, { get: noContent }])));
  const names = await namesOf(paths);
  expect(names.join()).toMatch(/ AppInterface,.* AppBySlugInterface,.* PetByIdInterface,.* UserByNameReposInterface/);
  expect(await namesOf(paths.toReversed())).toEqual(names);
});

test("a large draft has a file for each resource at the top", async () => {
  const paths = Array.from({ length: 160 }, (_, index) => [`/a${index % 2}/b${index}`, { get: noContent }]);
  const { files, sdk } = await drafted({ paths: Object.fromEntries(paths) });
  expect(Object.keys(files).filter((path) => path.startsWith("resources"))).toEqual([
    "resources/a0.ts",
    "resources/a1.ts",
  ]);
  expect(String(new sdk.ApiClient().a1().b7().get())).toMatch(/a1\/b7$/);
});

test("a sibling method does not take the name of a path", async () => {
  const list = { ...answering({ type: "array", items: text }), parameters: [{ ...query("offset"), schema: integer }] };
  const { sdk } = await drafted({ paths: { "/a": { get: list }, "/a/get-all": { get: noContent } } });
  expect(String(new sdk.ApiClient().a().getAll().get())).toMatch(/a\/get-all$/);
});

test("the README has a line for each operation, whose text is no markup", async () => {
  const get = { ...listIssues, summary: "List <b>[all](x)\n# issues" };
  const { files } = await drafted({
    paths: { "/repos/{id}/issues": { get, put: { ...noContent, deprecated: true } } },
  });
  expect(files["README.md"].split("## Operations\n\n")[1].split("\n")).toEqual([
    "- `client.repos(id).issues().get(query)`: List \\<b\\>\\[all\\](x) \\# issues",
    "- `client.repos(id).issues().put()`: (deprecated)",
    "",
  ]);
});

test("the README shows a first call, and where a sandbox's tokenUrl goes", async () => {
  const flows = { clientCredentials: { tokenUrl: "http://127.0.0.1:9/token", scopes: {} } };
  const { files } = await drafted({
    paths: { "/jobs": { delete: noContent }, "/repos/{id}/issues": { get: listIssues } },
    securitySchemes: { login: { type: "oauth2", flows } },
  });
  expect(files["README.md"]).toContain("await client.repos(id).issues().get(query).fetchValue();");
  expect(files["README.md"]).toContain("add its `tokenUrl`");
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
