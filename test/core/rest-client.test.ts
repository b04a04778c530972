import { RestClient, RestInterface } from "restface";
import { expect, test } from "vitest";
import { failure, serve } from "../support/server.js";

const tag = (name, value = name) => ({
  name,
  handle: (request, next) =>
    next({ ...request, headers: { ...request.headers, "x-tags": `${request.headers["x-tags"] ?? ""}${value}` } }),
});

test("overrides merge headers, query and middleware by name, and undefined counts as absent", async () => {
  const { url, seen } = await serve();
  const client = new RestClient(
    {
      baseUrl: `${url}/v1?base=1`,
      headers: { "X-A": 1, "x-b": 1, "x-c": 1 },
      query: { a: 1, b: 1 },
      middleware: [tag("a"), tag("b")],
    },
    {
      baseUrl: undefined,
      headers: { "x-a": 2, "X-B": null, "x-c": undefined },
      query: { b: 2 },
      middleware: [tag("c"), tag("a", "A")],
    },
  );
  await client.request("x").fetch();
  expect(seen[0].url).toBe("/v1/x?base=1&a=1&b=2");
  expect(seen[0].headers).toMatchObject({ "x-a": "2", "x-c": "1", "x-tags": "Abc" });
  expect(seen[0].headers).not.toHaveProperty("x-b");
});

test.each([
  ["baseUrl", undefined],
  ["baseUrl", "/relative"],
  ["baseUrl", "localhost:3000"],
  ["timeout", 0],
  ["timeout", "5"],
  ["idleTimeout", Number.NaN],
  ["maxBodyBytes", -1],
  ["maxRedirects", 1.5],
  ["headers", new Headers()],
  ["query", "a=1"],
  ["json", JSON],
  ["transport", fetch],
  ["middleware", [() => {}]],
  ["middleware", [tag("a"), tag("a")]],
  ["trustedOrigins", ["other.test"]],
  ["trustedOrigins", ["https://other.test/path"]],
  ["trustedOrigins", ["https://*.other.test"]],
  ["timeOut", 5],
])("a bad %s throws at once and is named (%#)", async (name, value) => {
  const error = await failure(() => new RestClient({ baseUrl: "http://api.test", [name]: value }), "usage");
  expect(error.message).toContain(name);
});

test("a nested interface inherits its parent's URL and request", async () => {
  class Parent extends RestInterface {
    buildUrl(base) {
      return base.path("users", 1);
    }
    buildRequest() {
      return super.buildRequest().header("x-team", "a").query({ v: 2 }).use(tag("i"));
    }
  }
  class Child extends RestInterface {
    buildUrl(base) {
      return base.path("todos");
    }
  }
  const { client, seen } = await serve();
  await new Child(new Parent(client({ middleware: [tag("c")] }))).buildRequest().use(tag("r")).fetch();
  expect(seen[0]).toMatchObject({ url: "/users/1/todos?v=2", headers: { "x-team": "a", "x-tags": "cir" } });
});

test("use replaces in place, without removes, and innermost runs below all others", async () => {
  const { client, seen } = await serve();
  const request = client({ middleware: [{ ...tag("z"), innermost: true }, tag("a"), tag("b")] }).request();
  await request.use(tag("c"), tag("a", "A")).without("b").without("absent").fetch();
  await request.fetch();
  expect(seen.map(({ headers }) => headers["x-tags"])).toEqual(["Acz", "abz"]);
});

test.each([
  ["throws", () => JSON.parse("{")],
  ["returns nothing", () => {}],
  ["adds a line break", (request, next) => next({ ...request, headers: { a: "1\r\nb: 2" } })],
])("middleware that %s gives a usage error", async (_, handle) => {
  const { client, seen } = await serve();
  await failure(
    client({ middleware: [{ name: "mine", handle }] })
      .request()
      .fetch(),
    "usage",
  );
  expect(seen).toEqual([]);
});

test("whatever a transport throws is a network error", async () => {
  const cause = new Error("no route");
  const client = new RestClient({ baseUrl: "http://api.test", transport: { send: () => Promise.reject(cause) } });
  expect((await failure(client.request().fetch(), "network")).cause).toBe(cause);
});

test("an abort ends a call that is stuck in middleware", async () => {
  const client = new RestClient({
    baseUrl: "http://api.test",
    middleware: [{ name: "stuck", handle: () => new Promise(() => {}) }],
  });
  await failure(client.request().fetch({ signal: AbortSignal.timeout(5) }), "aborted");
});

test("middleware sees the route, with the arguments of path() left out", async () => {
  const { client } = await serve();
  const routeOf = async (change) => (await client().request().url(change).fetchResponse()).request.route;
  expect(await routeOf((url) => url.template("repos/{owner}{?q}", { owner: "a" }))).toBe("repos/{owner}{?q}");
  expect(await routeOf((url) => url.path(7).template("todos/{id}", { id: 1 }))).toBe("*/todos/{id}");
  expect(await routeOf((url) => url.path("todos", 1))).toBeUndefined();
});

test("an interface can name its own URL, also while it builds its request, and a request can add segments", async () => {
  const { client, url, seen } = await serve();
  class Named extends RestInterface {
    buildUrl = (base) => base.path("a b");
    buildRequest() {
      return super.buildRequest().header("x-own", `${this.ownUrl()}`);
    }
  }
  await new Named(new Named(client())).buildRequest().path("c/d", 1).fetch();
  expect(seen[0]).toMatchObject({ url: "/a%20b/a%20b/c%2Fd/1", headers: { "x-own": `${url}/a%20b/a%20b` } });
});

test.each([{ timeout: 1 }, { signal: new AbortController() }, { onUploadProgress: true }])(
  "a call refuses %j by name, and sends nothing",
  async (options) => {
    const { client, seen } = await serve();
    const { value } = await client().request().tryFetch(options);
    expect(value).toMatchObject({ code: "usage", message: expect.stringContaining(Object.keys(options)[0]) });
    expect(seen).toEqual([]);
  },
);

test("a signal that is passed bare is a usage error, not ignored, and a null one is none", async () => {
  const request = (await serve()).client().request();
  expect((await failure(request.fetch(AbortSignal.abort()), "usage")).message).toContain("{ signal }");
  expect((await request.fetchResponse({ signal: null })).status).toBe(200);
});
