import { findDrift } from "restface/openapi";
import { expect, test } from "vitest";
import { collect, failure, serve, serveInTurn } from "../../support/server.js";
import {
  answering,
  compileTimeout,
  complaints,
  content,
  documentOf,
  drafted,
  integer,
  listOf,
  noContent,
  object,
  taking,
  text,
} from "./drafted.js";

const inPath = (name, schema = text, more = {}) => ({ name, in: "path", required: true, schema, ...more });
const color = object({ r: integer, g: integer });

/** What a server sees of the request that `use` makes with a draft of these paths. */
async function sent(paths, use) {
  const { sdk } = await drafted({ paths });
  const server = await serve(() => ({ status: 204 }));
  await use(new sdk.ApiClient({ baseUrl: `${server.url}/v1` })).fetch();
  return server.seen[0];
}

test("interfaces follow the tree of paths, with a file for each resource", async () => {
  const get = {
    ...noContent,
    summary: "List issues",
    deprecated: true,
    parameters: [{ name: "state", in: "query", schema: text }],
  };
  const { sdk, files, calls } = await drafted({
    paths: {
      "/repos/{owner}/{repo}/issues": { get },
      "/repos/{user}/{name}/issues/{number}": { delete: { ...noContent, parameters: [inPath("number", integer)] } },
    },
  });
  const client = new sdk.ApiClient();
  expect(String(client.repos("a/b", "c").issues().get({ state: "open" }))).toBe(
    "GET http://127.0.0.1:1/v1/repos/a%2Fb/c/issues?state=open",
  );
  expect(String(client.repos("a", "b").issues(7).delete())).toBe("DELETE http://127.0.0.1:1/v1/repos/a/b/issues/7");
  await failure(() => client.repos("a", "b").issues(undefined).delete(), "usage");
  expect(calls(client)).toHaveLength(3);
  expect(files["resources/repos/issues.ts"]).toMatch(/List issues\s+\* @deprecated/);
});

test.each([
  ["/", [], (client) => client.root(), "/v1/"],
  ["/users/", [], (client) => client.users(), "/v1/users/"],
  ["/{id}", [], (client) => client.byId("a"), "/v1/a"],
  ["/files/{name}.json", [], (client) => client.files("a b"), "/v1/files/a%20b.json"],
  ["/jobs/{id}:cancel", [], (client) => client.jobsCancel("1"), "/v1/jobs/1:cancel"],
  ["/compare/{base}...{head}", [], (client) => client.compare("a", "b"), "/v1/compare/a...b"],
  ["/users('{id}')/$count", [], (client) => client.users("a").count(), "/v1/users('a')/$count"],
  ["/a//b", [], (client) => client.a().b(), "/v1/a//b"],
  ["/files/{key+}", [], (client) => client.files("a/b c"), "/v1/files/a/b%20c"],
  ["/find?kind=all#Action=Find", [], (client) => client.find(), "/v1/find?kind=all"],
  ["/get/then/request", [], (client) => client.get().thenResource().request(), "/v1/get/then/request"],
  ["/a/{id}", [inPath("id", listOf(integer))], (client) => client.a([1, 2]), "/v1/a/1,2"],
  ["/a/{id}", [inPath("id", color, { explode: true })], (client) => client.a({ r: 1, g: 2 }), "/v1/a/r=1,g=2"],
  [
    "/a/{id}",
    [inPath("id", listOf(integer), { style: "label", explode: true })],
    (client) => client.a([1, 2]),
    "/v1/a/.1.2",
  ],
  [
    "/{my_id}",
    [inPath("my_id", listOf(integer), { style: "matrix" })],
    (client) => client.byMyId([1, 2]),
    "/v1/;my_id=1,2",
  ],
  [
    "/a/{my-id}",
    [inPath("my-id", listOf(integer), { style: "matrix", explode: true })],
    (client) => client.a([1, 2]),
    "/v1/a/;my%2Did=1;my%2Did=2",
  ],
])("the path %s is kept", async (path, parameters, resourceOf, url) => {
  const request = await sent({ [path]: { get: { ...noContent, parameters } } }, (client) => resourceOf(client).get());
  expect(request.url).toBe(url);
});

test("each parameter keeps its place, style and explode", async () => {
  const numbers = listOf(integer);
  const table = [
    [{ name: "each", in: "query", schema: numbers }, [1, 2]],
    [{ name: "comma", in: "query", schema: numbers, explode: false }, [1, 2]],
    [{ name: "space", in: "query", schema: numbers, style: "spaceDelimited" }, [1, 2]],
    [{ name: "pipe", in: "query", schema: numbers, style: "pipeDelimited" }, [1, 2]],
    [
      { name: "deep", in: "query", schema: color, style: "deepObject" },
      { r: 1, g: 2 },
    ],
    [
      { name: "spread", in: "query", schema: color },
      { r: 3, g: 4 },
    ],
    [
      { name: "json", in: "query", ...content(color) },
      { r: 5, g: 6 },
    ],
    [{ name: "since", in: "query", schema: { ...text, format: "date-time" } }, new Date(0)],
    [{ name: "absent", in: "query", schema: text }, undefined],
    [{ name: "X-List", in: "header", schema: numbers }, [1, 2]],
    [
      { name: "X-Color", in: "header", schema: color, explode: true },
      { r: 1, g: 2 },
    ],
    [{ name: "default", in: "header", schema: { type: "boolean" } }, false],
    [{ name: "session", in: "cookie", schema: text }, "a; b"],
    [{ name: "ids", in: "cookie", schema: numbers, explode: false }, [1, 2]],
  ];
  const get = {
    ...noContent,
    parameters: [...table.map(([parameter]) => parameter), { name: "each", in: "header", schema: text }],
  };
  const values = { ...Object.fromEntries(table.map(([{ name }, value]) => [name, value])), "each-header": "both" };
  const { url, headers } = await sent({ "/a": { get } }, (client) => client.a().get(values));
  expect(decodeURIComponent(url).split(/[?&]/).slice(1).sort()).toEqual(
    [
      "each=1",
      "each=2",
      "comma=1,2",
      "space=1 2",
      "pipe=1|2",
      "deep[r]=1",
      "deep[g]=2",
      "r=3",
      "g=4",
      'json={"r":5,"g":6}',
      "since=1970-01-01T00:00:00.000Z",
    ].sort(),
  );
  expect(headers).toMatchObject({
    "x-list": "1,2",
    "x-color": "r=1,g=2",
    default: "false",
    each: "both",
    cookie: "session=a%3B%20b; ids=1,2",
  });
});

test.each([
  ["application/json", color, { r: 1, g: 2 }, '{"r":1,"g":2}'],
  ["application/merge-patch+json", color, { r: 1, g: 2 }, '{"r":1,"g":2}'],
  [
    "application/x-www-form-urlencoded",
    object({ a: listOf(text), b: color }),
    { a: ["x y", "z"], b: { r: 1 } },
    "a=x+y&a=z&b=%7B%22r%22%3A1%7D",
  ],
  ["application/xml", color, "<r/>", "<r/>"],
  ["text/csv", text, "a,b", "a,b"],
  ["image/png", { ...text, format: "binary" }, new Uint8Array([65]), "A"],
])("a body is sent as %s", async (type, schema, value, expected) => {
  const request = await sent({ "/a": { put: taking(schema, type) } }, (client) => client.a().put(value));
  expect([request.headers["content-type"], request.text]).toEqual([type, expected]);
});

test("a form's fields keep their encoding", async () => {
  const post = taking(object({ deep: color, comma: listOf(text), spread: color }), "application/x-www-form-urlencoded");
  const encoding = { deep: { style: "deepObject" }, comma: { explode: false }, spread: { style: "form" } };
  Object.assign(Object.values(post.requestBody.content)[0], { encoding });
  const request = await sent({ "/a": { post } }, (client) =>
    client.a().post({ deep: { r: 1 }, comma: ["a", "b"], spread: { g: 2 } }),
  );
  expect(decodeURIComponent(request.text)).toBe("deep[r]=1&comma=a,b&g=2");
});

test("a multipart body has files, fields and JSON", async () => {
  const post = taking(
    object({ files: listOf({ ...text, format: "binary" }), count: integer, color }),
    "multipart/form-data",
  );
  post.requestBody.content["multipart/form-data"].encoding = { files: { contentType: "image/png" } };
  const values = { files: [new File(["x"], "a.png")], count: 2, color: { r: 1, g: 2 } };
  const { body, headers } = await sent({ "/a": { post } }, (client) => client.a().post(values));
  const form = await new Response(body, { headers }).formData();
  expect(form.get("files")).toMatchObject({ name: "a.png", type: "image/png", size: 1 });
  expect([form.get("count"), form.get("color")]).toEqual(["2", '{"r":1,"g":2}']);
});

test.each([
  ["a list of objects that need no field", listOf(object({ id: integer }, []))],
  ["an object with a list of objects", object({ items: listOf(object({ id: integer })) })],
  ["a list of any objects", listOf({ type: "object" })],
  ["an object that needs only an empty one", object({ inner: object({ id: integer }, []) })],
])("the sample of a required query parameter is sent, for %s", async (_, schema) => {
  const parameters = [{ name: "data", in: "query", required: true, schema }];
  const paths = { "/a": { get: { ...noContent, parameters } } };
  const { sdk, calls } = await drafted({ paths });
  const requests = calls(new sdk.ApiClient());
  expect(String(requests[0])).toContain("?data");
  expect(await findDrift(documentOf({ paths }), requests)).toEqual([]);
});

test.each([
  [{ ...text, enum: ["zones", "rooms"] }, "rooms"],
  [{ ...text, example: "zones" }, "string"],
])("a path's sample of %j does not lead to another operation", async (schema, segment) => {
  const paths = {
    "/{kind}/count": { get: { ...noContent, parameters: [inPath("kind", schema)] } },
    "/zones/{id}": { get: noContent },
  };
  const { sdk, calls } = await drafted({ paths });
  expect(String(calls(new sdk.ApiClient())[0])).toBe(`GET http://127.0.0.1:1/v1/${segment}/count`);
});

test("an object in a path has a valid sample though all its fields are readOnly", async () => {
  const version = { ...object({ major: { type: "integer", readOnly: true } }), additionalProperties: false };
  const paths = { "/a/{version}": { get: { ...noContent, parameters: [inPath("version", version)] } } };
  const { sdk, calls } = await drafted({ paths });
  const requests = calls(new sdk.ApiClient());
  expect(`${requests[0]}`).toMatch(/\/a\/major,\d+$/);
  expect(await findDrift(documentOf({ paths }), requests)).toEqual([]);
});

test("a draft and findDrift agree that a schema with only required is an object", async () => {
  const paths = { "/a": { get: answering(object({ status: { required: ["code"] } })) } };
  const { sdk, calls } = await drafted({ paths });
  expect(await findDrift(documentOf({ paths }), calls(new sdk.ApiClient()))).toEqual([]);
});

test("past a thousand operations, calls.ts has no array literal, whose type the compiler would give up on", async () => {
  const operation = (index) => [`/a#${index}`, { get: { ...noContent, operationId: `get${index}` } }];
  const paths = Object.fromEntries(Array.from({ length: 1001 }, (_, index) => operation(index)));
  const { sdk, calls, files } = await drafted({ paths });
  expect(files["calls.ts"]).toContain("Array.of<");
  expect(calls(new sdk.ApiClient())).toHaveLength(1001);
});

test.each([
  [{ ...text, contentMediaType: "application/octet-stream" }, "Blob"],
  [{ contentMediaType: "image/png" }, "Blob"],
  [listOf({ contentMediaType: "text/csv" }), "Blob[]"],
  [{ ...text, contentMediaType: "image/png", contentEncoding: "base64" }, "string"],
  [{ ...text, contentMediaType: "application/json" }, "string"],
])("in OpenAPI 3.1, the part %j is %s", async (file, schema) => {
  const post = taking(object({ file }), "multipart/form-data");
  const { code } = await drafted({ openapi: "3.1.0", paths: { "/a": { post } } });
  expect(code).toContain(`file: ${schema};`);
});

test.each([
  [undefined, ","],
  ["csv", ","],
  ["ssv", " "],
  ["tsv", "\t"],
  ["pipes", "|"],
])("Swagger's collectionFormat %s holds in every place", async (collectionFormat, delimiter) => {
  const list = (place) => ({ name: place, in: place, required: true, ...listOf(integer), collectionFormat });
  const parameters = [
    ...["path", "query", "header", "formData"].map(list),
    { ...list("formData"), name: "each", collectionFormat: "multi" },
  ];
  const operation = (type) => ({ consumes: [type], parameters, ...noContent });
  const item = { post: operation("application/x-www-form-urlencoded"), put: operation("multipart/form-data") };
  const parts = { openapi: undefined, swagger: "2.0", paths: { "/a/{path}": item } };
  const { sdk } = await drafted(parts);
  const server = await serve(() => ({ status: 204 }));
  const ids = [1, 2];
  const joined = ids.join(delimiter);
  const resource = new sdk.ApiClient({ baseUrl: server.url }).a(ids);
  for (const verb of ["post", "put"]) {
    const request = resource[verb]({ formData: ids, each: ids }, { query: ids, header: ids });
    await request.fetch();
    const { url, headers, body } = server.seen.at(-1);
    const form = await new Response(body, { headers }).formData();
    expect([decodeURIComponent(url), headers.header]).toEqual([`/a/${joined}?query=${joined}`, joined]);
    expect([form.getAll("formData"), form.getAll("each")]).toEqual([[joined], ["1", "2"]]);
    expect(await findDrift(documentOf(parts), [request])).toEqual([]);
  }
});

const offering = (...types) => ({ description: "", content: Object.fromEntries(types.map((type) => [type, {}])) });

test.each([
  [{ ...noContent, parameters: [{ name: "q", in: "query", allowReserved: true }] }, "`allowReserved` is not kept"],
  [{ responses: { 200: offering("application/json", "text/json", "text/plain") } }, "found nothing"],
  [{ ...noContent, requestBody: offering("image/png", "image/jpeg") }, "one fixed media type"],
  [{ ...noContent, parameters: [{ name: "q", in: "query", schema: { ...text, enum: ["a", []] } }] }, "is left out"],
])("the summary of %j says: %s", async (post, message) => {
  expect((await drafted({ paths: { "/a": { post } } })).summary).toContain(message);
});

test.each([
  ["/用户", "class 用户Interface"],
  ["/2fa", "class Path2faInterface"],
])("the path %s gives the %s", async (path, declaration) => {
  expect((await drafted({ paths: { [path]: { get: noContent } } })).code).toContain(declaration);
});

test("an optional body may be left out", async () => {
  const request = await sent({ "/a": { post: { ...noContent, requestBody: content(color) } } }, (client) =>
    client.a().post(),
  );
  expect([request.method, request.text, request.headers["content-type"]]).toEqual(["POST", "", undefined]);
});

test("every status is declared, in its format", async () => {
  const responses = {
    200: content(color, "application/vnd.color+json"),
    201: content(text, "text/plain"),
    202: content({ ...text, format: "binary" }, "application/pdf"),
    203: content(color, "application/xml"),
    204: content(color),
    206: content(color, "text/event-stream"),
    207: content(color, "application/x-ndjson"),
    "4XX": content(object({ detail: text })),
    default: { description: "" },
  };
  const { sdk, summary } = await drafted({ paths: { "/a": { get: { responses } } } });
  const json = '{"r":1,"g":2}';
  const replies = [
    [200, json],
    [201, "hi"],
    [202, "A"],
    [203, "<a>b</a>"],
    [204],
    [418, '{"detail":"tea"}'],
    [500, "x"],
    [207, json],
    [206, `data: ${json}\n\n`],
  ];
  const server = await serveInTurn(
    ...replies.map(([status, body]) => ({
      status,
      body,
      headers: status === 206 ? { "content-type": "text/event-stream" } : {},
    })),
  );
  const request = new sdk.ApiClient({ baseUrl: server.url, retries: 0 }).a().get();
  const next = async () => (await request.fetchResource()).value;
  for (const value of [{ r: 1, g: 2 }, "hi", new Uint8Array([65]), { a: "b" }, undefined, { detail: "tea" }, "x"]) {
    expect(await next()).toEqual(value);
  }
  expect(await collect(await next())).toEqual([{ r: 1, g: 2 }]);
  expect(await collect(await next())).toMatchObject([{ data: { r: 1, g: 2 } }]);
  expect(server.seen[0].headers.accept).toMatch(/^application\/vnd.color\+json, /);
  expect(summary).toContain("It needs: npm install restface zod@4\n");
  expect(summary).toContain("#/paths/~1a/get/responses/203/content/application~1xml");
});

test("a success that the document has only as its default is ok", async () => {
  const { sdk } = await drafted({ paths: { "/a": { get: { responses: { default: content(text) } } } } });
  const server = await serve(() => ({ json: "fine" }));
  expect(await new sdk.ApiClient({ baseUrl: server.url }).a().get().fetchValue()).toBe("fine");
});

test("credentials are optional, and each goes where its scheme says", async () => {
  const server = await serve(({ url }) => ({ json: url === "/token" ? { access_token: "issued" } : "fine" }));
  const key = (place) => ({ type: "apiKey", in: place, name: `${place}-key` });
  const securitySchemes = {
    in_header: key("header"),
    in_query: key("query"),
    in_cookie: key("cookie"),
    login: { type: "http", scheme: "basic" },
    token: { type: "http", scheme: "bearer" },
    app: { type: "oauth2", flows: { clientCredentials: { tokenUrl: `${server.url}/token`, scopes: {} } } },
    digest: { type: "http", scheme: "digest" },
  };
  const { sdk, summary } = await drafted({ securitySchemes, paths: { "/a": { get: answering(text) } } });
  const seenWith = async (credentials) => {
    await new sdk.ApiClient({ baseUrl: server.url }, credentials).a().get().fetchValue();
    return server.seen.at(-1);
  };
  expect((await seenWith(undefined)).headers.authorization).toBeUndefined();
  expect(await seenWith({ inHeader: "a", inQuery: "b", inCookie: "c", token: "d" })).toMatchObject({
    url: "/a?query-key=b",
    headers: { "header-key": "a", cookie: "cookie-key=c", authorization: "Bearer d" },
  });
  expect((await seenWith({ login: { user: "a", password: "b" } })).headers.authorization).toBe("Basic YTpi");
  expect((await seenWith({ app: { clientId: "a", clientSecret: "b" } })).headers.authorization).toBe("Bearer issued");
  expect(summary).toContain("#/components/securitySchemes/digest");
});

test("a document without a whole server URL gives a client that asks for one", async () => {
  const { sdk, summary } = await drafted({ servers: [{ url: "/v2" }], paths: { "/a": { get: noContent } } });
  expect((await failure(() => new sdk.ApiClient(), "usage")).message).toContain("baseUrl");
  expect(String(new sdk.ApiClient({ baseUrl: "http://127.0.0.1:1" }).a().get())).toBe("GET http://127.0.0.1:1/a");
  expect(summary).toContain("pass baseUrl");
});

test("a document with no server gives a client that says what is missing", async () => {
  const { sdk } = await drafted({ servers: [], paths: { "/a": { get: noContent } } });
  expect((await failure(() => new sdk.ApiClient(), "usage")).message).toBe("ApiClient needs the setting baseUrl");
  expect(String(new sdk.ApiClient({ baseUrl: "http://127.0.0.1:1" }).a().get())).toBe("GET http://127.0.0.1:1/a");
});

test("a relative tokenUrl is resolved against the client's base URL, and an unusable one is noted", async () => {
  const server = await serve(({ url }) => ({ json: url === "/token" ? { access_token: "issued" } : "fine" }));
  const flowAt = (tokenUrl) => ({ type: "oauth2", flows: { clientCredentials: { tokenUrl, scopes: {} } } });
  const securitySchemes = { app: flowAt("/token"), tenant: flowAt("https://{tenant}/token") };
  const { sdk, summary } = await drafted({ securitySchemes, paths: { "/a": { get: answering(text) } } });
  const client = new sdk.ApiClient({ baseUrl: `${server.url}/v1` }, { app: { clientId: "a", clientSecret: "b" } });
  await client.a().get().fetchValue();
  expect(server.seen.at(-1).headers.authorization).toBe("Bearer issued");
  expect(summary).toMatch(/tokenUrl.*\n +#\/components\/securitySchemes\/tenant\n$/);
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
