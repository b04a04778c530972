import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bearer } from "restface";
import { expect, test } from "vitest";
import { failure, serve } from "../../support/server.js";
import { compileTimeout, complaints, drafted, noContent, text } from "./drafted.js";

const securitySchemes = {
  login: { type: "http", scheme: "basic" },
  token: { type: "http", scheme: "bearer" },
  header_key: { type: "apiKey", in: "header", name: "key" },
  query_key: { type: "apiKey", in: "query", name: "key" },
};
const credentials = { login: { user: "a", password: "b" }, token: "t", headerKey: "h", queryKey: "q" };
const all = ["Bearer t", "h", "/a?key=q"];
const none = [undefined, undefined, "/a"];

async function sentWith(root, own, { config, change = (request) => request } = {}) {
  const { sdk } = await drafted({
    securitySchemes,
    security: root,
    paths: { "/a": { get: { ...noContent, security: own } } },
  });
  const server = await serve(() => ({ status: 204 }));
  await change(new sdk.ApiClient({ baseUrl: server.url, ...config }, credentials).a().get()).fetchValue();
  const [{ headers, url }] = server.seen;
  return [headers.authorization, headers.key, url];
}

test.each([
  [undefined, undefined, all],
  [[{ token: [] }], undefined, ["Bearer t", undefined, "/a"]],
  [[{ token: [] }], [{ login: [] }], ["Basic YTpi", undefined, "/a"]],
  [[{ token: [] }], [], none],
  [[{ token: [] }], [{}], none],
  [[], undefined, none],
  [undefined, [{}, { query_key: [] }], [undefined, undefined, "/a?key=q"]],
  [[], [{ token: [], header_key: [], query_key: [] }], all],
  [[{ misspelt: [] }], undefined, all],
])("with the security %j, an operation with %j gets %j", async (root, own, expected) => {
  expect(await sentWith(root, own)).toEqual(expected);
});

test("a token function learns which token was rejected, and may give an expiry", async () => {
  const { sdk, folder } = await drafted({ securitySchemes, paths: { "/a": { get: noContent } } });
  const use = `import { ApiClient } from "./index.js";
    new ApiClient({}, { token: ({ rejected }) => ({ token: \`after \${rejected}\`, expiresAt: new Date() }) });`;
  writeFileSync(join(folder, "use.ts"), use);
  const { url, seen } = await serve(({ index }) => ({ status: index ? 204 : 401 }));
  await new sdk.ApiClient({ baseUrl: url }, { token: ({ rejected = "" }) => `${rejected}t` }).a().get().fetchValue();
  expect(seen.map(({ headers }) => headers.authorization)).toEqual(["Bearer t", "Bearer tt"]);
});

test("a user's own middleware replaces or removes that of the credentials by its name", async () => {
  expect(await sentWith(undefined, undefined, { config: { middleware: [bearer("mine")] } })).toEqual(
    all.with(0, "Bearer mine"),
  );
  expect(await sentWith(undefined, undefined, { change: (request) => request.without("auth") })).toEqual(
    all.with(0, undefined),
  );
});

const issuer = () =>
  serve(({ url }) => (url.startsWith("/token") ? { json: { access_token: "issued" } } : { status: 204 }));
const client = { clientId: "a", clientSecret: "b" };

test("an OAuth credential takes a tokenUrl, and its token serves all operations", async () => {
  const [live, sandbox] = [await issuer(), await issuer()];
  const app = { type: "oauth2", flows: { clientCredentials: { tokenUrl: `${live.url}/token`, scopes: {} } } };
  const operation = { ...noContent, security: [{ app: [] }] };
  const { sdk } = await drafted({
    securitySchemes: { app },
    security: [],
    paths: { "/a": { get: operation, put: operation } },
  });
  const a = new sdk.ApiClient({ baseUrl: sandbox.url }, { app: { ...client, tokenUrl: `${sandbox.url}/token` } }).a();
  await a.get().fetchValue();
  await a.put().fetchValue();
  expect([live.seen, sandbox.seen.map(({ url }) => url)]).toEqual([[], ["/token", "/a", "/a"]]);
});

const swagger = { openapi: undefined, servers: undefined, swagger: "2.0", host: "127.0.0.1:1" };

test("Swagger's token URL keeps its query", async () => {
  const server = await issuer();
  const app = { type: "oauth2", flow: "application", tokenUrl: `${server.url}/token?tenant=a`, scopes: {} };
  const { sdk } = await drafted({ ...swagger, securityDefinitions: { app }, paths: { "/a": { get: noContent } } });
  await new sdk.ApiClient({ baseUrl: server.url }, { app: client }).a().get().fetchValue();
  expect(server.seen[0].url).toBe("/token?tenant=a");
});

test("Swagger's schemes of an operation give the default if all agree, and are noted otherwise", async () => {
  const secure = { ...noContent, schemes: ["https"] };
  const draftOf = (item) => drafted({ ...swagger, schemes: ["http"], paths: { "/a": item } });
  expect(String(new (await draftOf({ get: secure })).sdk.ApiClient().a().get())).toBe("GET https://127.0.0.1:1/a");
  expect((await draftOf({ get: noContent, put: secure })).summary).toMatch(/its own server:\n.*~1a\/put\n/);
});

test("one path's own server is not the default for all", async () => {
  const files = { servers: [{ url: "http://127.0.0.1:2" }], get: noContent };
  const { sdk, code } = await drafted({ servers: [], paths: { "/files": files, "/a": { get: noContent } } });
  await failure(() => new sdk.ApiClient(), "usage");
  expect(code).not.toContain("127.0.0.1:2");
});

test.each([
  [{ name: "Authorization", in: "header", schema: { ...text, default: "Bearer s3cr3t" } }],
  [{ name: "X-Api-Key", in: "header", required: true, schema: { ...text, example: "s3cr3t" } }],
  [{ name: "X-Auth-Token", in: "header", required: true, schema: { enum: ["s3cr3t"] } }],
  [{ name: "x-tenant", in: "header", required: true, schema: { allOf: [{ ...text, default: "s3cr3t" }] } }],
  [{ name: "X-Token-V2", in: "header", schema: { ...text, default: "s3cr3t" } }],
  [{ name: "X-Caller", in: "header", schema: { ...text, example: "Bearer s3cr3t" } }],
  [{ name: "appid", in: "query", description: "Your API key.", schema: { ...text, default: "s3cr3t" } }],
  [{ name: "access_token", in: "query", schema: { ...text, examples: ["s3cr3t"] } }],
  [{ name: "JSESSIONID", in: "cookie", required: true, schema: { ...text, default: "s3cr3t" } }],
])("the credential in %j is not copied into the code", async (parameter) => {
  const { code } = await drafted({
    servers: [{ url: "http://user:s3cr3t@127.0.0.1:1" }],
    securitySchemes: { tenant: { type: "apiKey", in: "header", name: "X-Tenant" } },
    paths: { "/a": { get: { ...noContent, parameters: [parameter] } } },
  });
  expect(code).toContain(parameter.name);
  expect(code).not.toContain("s3cr3t");
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
