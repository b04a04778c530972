import { inspect } from "node:util";
import { basic, bearer, clientRegistry, dynamic, endpoint, parseConfig, RestClient } from "restface";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { failure, serve } from "../support/server.js";

const lines = (seen) => seen.map(({ method, url, text }) => `${method} ${url} ${text}`.trim());
const asText = (request) => request.receiveText(200);

describe("endpoint", () => {
  test("binds fields to the path, the query, the body and headers", async () => {
    const { client, seen } = await serve();
    const headers = { version: "X-Version" };
    await endpoint(client(), "GET repos/{owner:3}{/rest*}{?a.b}", asText, { headers })({
      owner: "a/bc",
      rest: [1, 2],
      "a.b": 1,
      3: "x",
      version: 7,
    }).fetch();
    await endpoint(client(), "PATCH repos/{id}{?force}", asText, { headers })({
      id: 1,
      force: true,
      name: "a",
      version: 8,
    }).fetch();
    await endpoint(client(), "POST ping", asText)().fetch();
    expect(lines(seen)).toEqual([
      "GET /repos/a%2Fb/1/2?a.b=1&3=x",
      'PATCH /repos/1?force=true {"name":"a"}',
      "POST /ping",
    ]);
    expect(seen.map((request) => request.headers["x-version"])).toEqual(["7", "8", undefined]);
  });

  test("sends its schema's output, and a validation error is an outcome of tryFetch", async () => {
    const { client, seen } = await serve();
    const create = endpoint(client(), "POST repos/{owner}", asText, {
      input: z.object({ name: z.string(), open: z.boolean().default(true) }),
    });
    await create({ owner: "a", name: "b", stray: 1 }).fetch();
    expect((await create({ owner: "a", name: 1 }).tryFetch()).value).toMatchObject({
      code: "validation",
      issues: [{ path: ["name"] }],
    });
    expect(lines(seen)).toEqual(['POST /repos/a {"name":"b","open":true}']);
  });

  test("a bad route or a missing variable is a usage error", async () => {
    const client = (await serve()).client();
    await failure(() => endpoint(client, "repos/{id}", asText), "usage");
    await failure(() => endpoint(client, "DELETE repos/{id}", asText)({}), "usage");
  });
});

describe("dynamic", () => {
  test("properties and calls become segments, and a call reaches any name", async () => {
    const { client, seen } = await serve();
    const api = dynamic(client());
    await api.users(1).todos.get({ done: true }).fetch();
    await api.name.length("delete", "then", "a/b").post({ a: 1 }).fetch();
    await api.put().fetch();
    expect(lines(seen)).toEqual([
      "GET /users/1/todos?done=true",
      'POST /name/length/delete/then/a%2Fb {"a":1}',
      "PUT /",
    ]);
    await failure(() => api.users(undefined), "usage");
  });

  test("awaiting or printing a path sends nothing", async () => {
    const { client, seen, url } = await serve();
    const path = dynamic(client()).users(1);
    expect((await path) === path).toBe(true);
    expect([`${path}`, inspect(path), JSON.parse(JSON.stringify(path))]).toEqual(Array(3).fill(`${url}/users/1`));
    expect(seen).toEqual([]);
  });
});

describe("clientRegistry", () => {
  const create = (config) => new RestClient(config);

  test("a client's settings merge into the shared defaults by name", async () => {
    const { url, seen } = await serve();
    const clients = clientRegistry({
      headers: { "X-A": "1", "x-b": "1" },
      query: { q: 1 },
      middleware: [basic("a", "b")],
    });
    await clients
      .add("one", create, { baseUrl: url, headers: { "x-a": "2" }, middleware: [bearer("c")] })
      .request()
      .fetch();
    expect(seen[0]).toMatchObject({ url: "/?q=1", headers: { "x-a": "2", "x-b": "1", authorization: "Bearer c" } });
  });

  test("names are added once, found, removed and cleared", async () => {
    const clients = clientRegistry({ baseUrl: "http://api.test" });
    const counted = vi.fn(create);
    const first = clients.getOrAdd("a", counted);
    expect([clients.getOrAdd("a", counted) === first, clients.get("a") === first, counted.mock.calls.length]).toEqual([
      true,
      true,
      1,
    ]);
    await failure(() => clients.add("a", create), "usage");
    expect([clients.remove("a"), clients.remove("a")]).toEqual([true, false]);
    clients.add("b", create);
    clients.clear();
    await failure(() => clients.get("b"), "usage");
  });
});

describe("parseConfig", () => {
  test("reads settings as the environment spells them", () => {
    const given = {
      baseUrl: "http://a.test",
      timeout: "Infinity",
      maxRedirects: " 0 ",
      idleTimeout: undefined,
      trustedOrigins: "http://b.test, http://c.test",
    };
    expect(parseConfig(given)).toEqual({
      baseUrl: "http://a.test",
      timeout: Infinity,
      maxRedirects: 0,
      trustedOrigins: ["http://b.test", "http://c.test"],
    });
  });

  test.each([
    [{ timeout: "5s" }, "timeout"],
    [{ maxRedirects: "" }, "maxRedirects"],
    [{ baseUrl: "a.test" }, "baseUrl"],
    [{ headers: { a: {} } }, "headers.a"],
    [{ timeOut: 1 }, "timeOut"],
    [null, "an object"],
  ])("rejects %j", async (settings, named) =>
    expect((await failure(() => parseConfig(settings), "validation")).message).toContain(named),
  );
});
