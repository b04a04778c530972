import { findDrift } from "restface/openapi";
import { expect, test } from "vitest";
import { failure, serve } from "../../support/server.js";
import {
  compileTimeout,
  complaints,
  content,
  documentOf,
  drafted,
  listOf,
  noContent,
  object,
  text,
} from "./drafted.js";

/** A client for one GET with these parameters, and the requests that its server has seen. */
async function clientWith(path, ...parameters) {
  const parts = { openapi: "3.2.0", paths: { [path]: { get: { ...noContent, parameters } } } };
  const { sdk, calls, ...draft } = await drafted(parts);
  const server = await serve(() => ({ status: 204 }));
  expect(await findDrift(documentOf(parts), calls(new sdk.ApiClient()))).toEqual([]);
  const send = (request) => request.fetchValue().then(() => server.seen.at(-1));
  return { ...draft, client: new sdk.ApiClient({ baseUrl: server.url }), send };
}

const filter = object({ a: text, b: text }, []);

test.each([
  [{ style: "deepObject", schema: filter }, { a: "1" }, "filter[a]=1"],
  [{ schema: listOf(text), explode: false }, ["1"], "filter=1"],
  [content(filter), {}, "filter={}"],
])("filter as %j leaves filter[q] alone", async (form, value, expected) => {
  const others = [
    { name: "filter[q]", in: "query", schema: text },
    { name: "ids", in: "query", schema: listOf(text) },
  ];
  const { client, send } = await clientWith("/a", ...others, { name: "filter", in: "query", ...form });
  const { url } = await send(client.a().get({ filter: value, "filter[q]": "2" }));
  expect(decodeURIComponent(url)).toBe(`/a?${expected}&filter[q]=2`);
});

test.each([
  [{ schema: filter, explode: false }, { a: "1", b: undefined }, "c=a,1"],
  [{ schema: filter, explode: false }, { b: null }, undefined],
  [{ schema: filter }, { a: undefined, b: "2" }, "b=2"],
  [{ schema: listOf(text) }, ["1", undefined, null], "c=1"],
  [{ schema: listOf(text), explode: false }, ["a,b", undefined], "c=a%2Cb"],
  [content(filter), { a: ";" }, "c=%7B%22a%22%3A%22%3B%22%7D"],
  [content(filter), undefined, undefined],
])("the cookie %j writes %j as %s", async (form, c, expected) => {
  const { client, send } = await clientWith("/a", { name: "c", in: "cookie", ...form });
  expect((await send(client.a().get({ c }))).headers.cookie).toBe(expected);
});

test("a header has no absent field, and no item that holds a comma", async () => {
  const { client, send } = await clientWith("/a", { name: "h", in: "header", schema: filter, explode: true });
  expect((await send(client.a().get({ h: { a: null, b: "2" } }))).headers.h).toBe("b=2");
  await failure(() => client.a().get({ h: { a: "1,2" } }), "usage");
});

test("JSON in a header is ASCII", async () => {
  const { client, send } = await clientWith("/a", { name: "h", in: "header", ...content(filter) });
  const { h } = (await send(client.a().get({ h: { a: "é日😀\u007f" } }))).headers;
  expect([/^[ -~]+$/.test(h), JSON.parse(h)]).toEqual([true, { a: "é日😀\u007f" }]);
});

test("a form that is the whole query gives its fields", async () => {
  const whole = { name: "all", in: "querystring", ...content(filter, "application/x-www-form-urlencoded") };
  const { client, send } = await clientWith("/a", whole);
  expect((await send(client.a().get({ all: { a: "1", b: "2" } }))).url).toBe("/a?a=1&b=2");
});

test("a list of lists is written with indexes, and named in the summary", async () => {
  const { client, send, summary } = await clientWith("/a", { name: "c", in: "query", schema: listOf(listOf(text)) });
  const { url } = await send(client.a().get({ c: [["1", "2"], ["3"]] }));
  expect([decodeURIComponent(url), summary]).toEqual(["/a?c[0]=1&c[0]=2&c[1]=3", expect.stringContaining("nested")]);
});

const form = { schema: filter, encoding: { a: { explode: false } } };

test.each([
  ["only a body can hold a file", { name: "f", in: "query", schema: { ...text, format: "binary" } }],
  ["set its media type", { name: "Accept", in: "header", schema: { ...text, default: "application/vnd.a.v2+json" } }],
  ["the cookie parameters make this header", { name: "Cookie", in: "header", schema: text }],
  [
    "`encoding` is passed over",
    { name: "q", in: "querystring", content: { "application/x-www-form-urlencoded": form } },
  ],
])("the summary says: %s", async (note, parameter) => {
  const { summary } = await clientWith("/a", parameter, { name: "c", in: "cookie", schema: text });
  expect(summary).toContain(note);
});

const name = (pattern, more) => ({ name: "name", in: "path", required: true, schema: { ...text, pattern }, ...more });

test.each([
  ["/v1/{name}", name("racks/[^/]+/hosts/[^/]+"), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{name}", name("^racks\\/[^\\/]+$"), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{name}", name("^[a-z/]+$"), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{name}:start", name("racks/[^/]+"), "v1Start", "/v1/racks/a%20b%3F:start"],
  ["/{name}:start", name("racks/[^/]+"), "start", "/racks/a%20b%3F:start"],
  ["/v1/{name=racks/*}", name(), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{+name}", name(), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{name:.+}", name(), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{name:required}", name("racks/[^/]+"), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{*name}", name(), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{name}", name(undefined, { allowReserved: true }), "v1", "/v1/racks/a%20b%3F"],
  ["/v1/{name}", name("[^/]+"), "v1", "/v1/racks%2Fa%20b%3F"],
  ["/v1/{name}", name("^(?!.*/).+$"), "v1", "/v1/racks%2Fa%20b%3F"],
  ["/v1/{name}", name("^[A-Za-z0-9+/=]+$"), "v1", "/v1/racks%2Fa%20b%3F"],
  ["/v1/{name}", name("^arn:[a-z]+:role/.+$"), "v1", "/v1/racks%2Fa%20b%3F"],
])("in %s, %j keeps its slashes only if it has segments", async (path, parameter, method, url) => {
  const { client, send } = await clientWith(path, parameter);
  expect((await send(client[method]("racks/a b?").get())).url).toBe(url);
  if (!url.includes("%2F")) await failure(() => client[method]("racks/../x").get(), "usage");
});

test("calls.ts has a second call with the optional inputs", async () => {
  const parameters = [{ name: "sort", in: "query", schema: { enum: ["new"] } }];
  const post = { ...noContent, parameters, requestBody: content(object({ a: text, b: text }, ["a"])) };
  const { sdk, calls } = await drafted({ paths: { "/a": { post, get: noContent } } });
  const server = await serve(() => ({ status: 204 }));
  for (const request of calls(new sdk.ApiClient({ baseUrl: server.url }))) await request.fetchValue();
  const inputs = server.seen.map(({ url, text }) => [url, Object.keys(JSON.parse(text || "{}"))]);
  expect(inputs).toEqual([
    ["/a", ["a"]],
    ["/a?sort=new", ["a", "b"]],
    ["/a", []],
  ]);
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
