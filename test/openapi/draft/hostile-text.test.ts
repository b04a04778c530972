import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { compileTimeout, complaints, content, drafted, object, text } from "./drafted.js";

const payload = "globalThis.escaped = 1";

/** A document that has the text in every place that takes one. */
function everywhere(word) {
  const described = { description: word, title: word };
  const field = { ...text, ...described, default: word, example: word };
  const schema = {
    ...object({ [word]: field, choice: { enum: [word, "other"] }, only: { enum: [word] } }),
    ...described,
  };
  const branch = (tag) => object({ [word]: { enum: [tag] } });
  const parameters = ["query", "header", "cookie"].map((place) => ({
    name: word,
    in: place,
    required: true,
    schema: field,
    description: word,
  }));
  const form = { content: { "multipart/form-data": { schema, encoding: { [word]: { contentType: word } } } } };
  const operation = { operationId: word, summary: word, description: word, tags: [word], parameters };
  const responses = { 200: content(schema), 201: content(schema, `application/${word}+json`) };
  return {
    info: { ...described, version: word },
    servers: [{ url: `http://127.0.0.1:1/${word}` }],
    paths: {
      "/plain": {
        put: { ...operation, responses, requestBody: content(schema) },
        post: { responses, requestBody: form },
      },
      [`/a/${word}/{${word}}`]: { get: { ...operation, responses } },
      [`/${word}?${word}=${word}`]: { get: { responses } },
    },
    schemas: {
      [word]: schema,
      Kept: schema,
      Union: { oneOf: [branch(word), branch("other")], discriminator: { propertyName: word } },
    },
    securitySchemes: {
      [word]: { type: "apiKey", in: "query", name: word, description: word },
      other: { type: "oauth2", flows: { clientCredentials: { tokenUrl: `http://127.0.0.1:1/${word}`, scopes: {} } } },
    },
  };
}

/** The names that a file's code uses, and the tags of its comments. */
function wordsIn(code) {
  const words = [];
  const visit = (node) => {
    if (ts.isIdentifier(node)) words.push(node.text);
    for (const comment of node.jsDoc ?? []) words.push(...(comment.tags ?? []).map((tag) => `@${tag.tagName.text}`));
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("file.ts", code, ts.ScriptTarget.Latest));
  return words;
}

test.each([
  `*/ ${payload}; /*`,
  `**// ${payload}`,
  `*\u200b/ ${payload}`,
  `"); ${payload}; ("`,
  `' + (${payload}) + '`,
  `\\"; ${payload}; //`,
  `\`\${${payload}}\``,
  `a\n${payload}\r\n`,
  `a\u2028${payload}\u2029`,
  "ends in \\",
  "@ts-expect-error @internal",
  "../../outside",
  "..\\..\\outside",
  "C:\\outside",
  "nul",
  "\u001b[2J\u202e\0",
  "\ud800",
  "constructor",
  "__proto__",
  "$& $1 {} {",
  "x".repeat(5000),
])("text stays text: %j", async (word) => {
  const { sdk, calls, files, folder, code, summary } = await drafted(everywhere(word));
  const sources = Object.keys(files).filter((path) => path.endsWith(".ts"));
  expect(calls(new sdk.ApiClient({ baseUrl: "http://127.0.0.1:1" })).length).toBeGreaterThanOrEqual(2);
  expect(globalThis.escaped).toBeUndefined();
  const words = sources.flatMap((path) => wordsIn(files[path]));
  expect(words.filter((name) => ["globalThis", "@internal", "@ts-expect-error"].includes(name))).toEqual([]);
  expect(sdk.Kept.safeParse({ [word]: "", choice: word, only: word }).error).toBeUndefined();
  expect(readdirSync(dirname(folder))).toEqual(["sdk"]);
  expect(
    sources.filter((path) => !/^([a-z\d_-]{1,50}\/)*[a-z\d_-]{1,50}\.ts$/.test(path) || /\bnul\./.test(path)),
  ).toEqual([]);
  expect((summary + code).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cf}\u2028\u2029]/u);
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
