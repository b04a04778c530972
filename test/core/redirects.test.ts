import { describe, expect, test } from "vitest";
import { failure, serve, serveInTurn } from "../support/server.js";

const to = (location, status = 302) => ({ status, headers: { location } });

test.each([
  [301, "PUT", "PUT"],
  [302, "POST", "GET"],
  [302, "PUT", "PUT"],
  [303, "PUT", "GET"],
  [307, "POST", "POST"],
  [308, "DELETE", "DELETE"],
])("after %i, %s becomes %s", async (status, method, expected) => {
  const { client, seen, url } = await serveInTurn(to("../next?x=1", status), {});
  const [response] = await client({ query: { q: 1 } })
    .request("a", "b", "c")
    .method(method)
    .json(1)
    .fetch();
  expect(seen[1]).toMatchObject({ method: expected, url: "/a/next?x=1", text: expected === "GET" ? "" : "1" });
  expect(seen[1].headers["content-type"]).toBe(expected === "GET" ? undefined : "application/json");
  expect(response.url).toBe(`${url}/a/next?x=1`);
});

test("HEAD stays HEAD after 303, and a Location in UTF-8 is understood", async () => {
  const { client, seen } = await serveInTurn(to(Buffer.from("/é").toString("latin1"), 303), {});
  await client().request().head().fetch();
  expect(seen[1]).toMatchObject({ method: "HEAD", url: "/%C3%A9" });
});

test.each([
  [302, 302],
  ["3xx", 302],
  ["301-303", 302],
  ["default", 200],
])("declaring %s gives the %i", async (pattern, status) => {
  const { client } = await serveInTurn(to("/next"), {});
  expect((await client().request().receiveNoContent(pattern).fetchResponse()).status).toBe(status);
});

test("a redirect without a Location is an outcome", async () => {
  const { client } = await serveInTurn({ status: 302 });
  expect((await client().request().fetchResource()).status).toBe("unexpected");
});

test("a loop ends at maxRedirects", async () => {
  const { client, seen } = await serveInTurn(to("/"));
  await failure(client({ maxRedirects: 3 }).request().fetch(), "limit");
  expect(seen).toHaveLength(4);
});

test.each(["file:///etc/passwd", "http://[", "http://user:pass@127.0.0.1/"])(
  "a redirect to %s fails",
  async (location) => {
    const { client } = await serveInTurn(to(location));
    await failure(client().request().fetch(), "network");
  },
);

describe("credentials stay home", () => {
  const adding = (name, field, innermost) => ({
    name,
    innermost,
    handle: (request, next) => next({ ...request, [field]: { ...request[field], [name]: "1" } }),
  });
  const config = {
    headers: { "x-api-key": "1", "accept-language": "de" },
    middleware: [adding("x-outer", "headers"), adding("x-inner", "headers", true), adding("x-own", "originHeaders")],
  };
  const custom = ({ headers }) =>
    Object.keys(headers)
      .filter((name) => name.startsWith("x-"))
      .sort();
  const all = ["x-api-key", "x-inner", "x-outer", "x-own", "x-request"];

  test("a foreign origin gets harmless headers and its own, and home gets all again", async () => {
    const foreign = await serve(() => to(home.url));
    const home = await serveInTurn(to(foreign.url), {});
    await home.client(config).request().header("x-request", 1).fetch();
    expect([...home.seen, ...foreign.seen].map(custom)).toEqual([all, all, ["x-own"]]);
    expect(foreign.seen[0].headers["accept-language"]).toBe("de");
  });

  test("trustedOrigins see them", async () => {
    const other = await serve();
    const home = await serveInTurn(to(other.url));
    await home
      .client({ ...config, trustedOrigins: [other.url] })
      .request()
      .header("x-request", 1)
      .fetch();
    expect(custom(other.seen[0])).toEqual(all);
  });

  test("a header follows a link only if it was set after it, and no further", async () => {
    const third = await serve();
    const foreign = await serveInTurn(to(third.url));
    const home = await serve();
    await home
      .client({ headers: config.headers })
      .request()
      .header("x-before", 1)
      .url((url) => url.resolve(foreign.url))
      .header("x-after", 1)
      .fetch();
    expect([foreign.seen[0], third.seen[0]].map(custom)).toEqual([["x-after"], []]);
  });

  test("an origin that middleware moves a trusted request to stays trusted for that call only", async () => {
    const moved = await serveInTurn(to("/second"), {});
    const home = await serve();
    const move = {
      name: "move",
      handle: (request, next) => next({ ...request, url: request.url.replace(home.url, moved.url) }),
    };
    const client = home.client({ headers: config.headers, middleware: [move] });
    await client.request().fetch();
    await client
      .request()
      .url((url) => url.resolve(moved.url))
      .fetch();
    expect(moved.seen.map(custom)).toEqual([["x-api-key"], ["x-api-key"], []]);
  });
});

test("a 301 to a POST is the outcome, also after a 307, but not once the POST has become a GET", async () => {
  const { client, seen } = await serve(({ url }) => {
    const [, status, ...rest] = url.split("/");
    return status ? { status: Number(status), headers: { location: `/${rest.join("/")}` }, body: "moved" } : {};
  });
  const post = (...hops) =>
    client()
      .request(...hops)
      .postJson({})
      .receiveNoContent(200);
  expect(await post(301).fetchResource()).toMatchObject({ status: "unexpected", ok: false, value: "moved" });
  expect(seen).toHaveLength(1);
  expect(await post(307, 301).receiveText("default").fetchResource()).toMatchObject({ ok: false, value: "moved" });
  expect((await post(303, 301).fetchResource()).status).toBe(200);
});
