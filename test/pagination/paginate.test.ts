import { apiKey, bearer, nextCursor, nextLink, nextOffset, nextPage, nextUrl, paginate } from "restface";
import { expect, test } from "vitest";
import { collect, failure, serve, serveInTurn } from "../support/server.js";

const items = (page) => page.rows;
const page = (rows, more, headers) => ({ json: { rows, ...more }, headers });
const linking = (rows, target) => page(rows, {}, { link: `<${target}>; rel=next` });
const listing = (client) => client.request("list").receive().asJson(200).receiveNoContent(404);

test.each([
  [
    "a Link header",
    nextLink(),
    [
      page(
        [1, 2],
        {},
        {
          link: [
            '</x>; rel="prev"; title="a, <b>; rel=next"',
            '</y>; rel=next; anchor="#a", <next?a=1,2;b=%7e+c>; REL="last Next"',
          ],
        },
      ),
      page([3]),
    ],
    ["/next?a=1,2;b=%7e+c"],
  ],
  [
    "a URL in the body",
    nextUrl((body) => body["@odata.nextLink"]),
    [page([1], { "@odata.nextLink": "?$skip=1" }), page([], { "@odata.nextLink": "?$skip=2" }), page([2, 3])],
    ["/list?$skip=1", "/list?$skip=2"],
  ],
  [
    "a cursor in the body",
    nextCursor("c", (body) => body.next),
    [page([1], { next: 0 }), page([2], { next: "a&b" }), page([3], { next: "" })],
    ["/list?q=1&c=0", "/list?q=1&c=a%26b"],
  ],
  [
    "a cursor in a header",
    nextCursor("c", (_, response) => response.header("x-next")),
    [page([1, 2], {}, { "x-next": "a" }), page([3])],
    ["/list?q=1&c=a"],
  ],
  ["page number", nextPage("p"), [page([1, 2]), page([3]), page([])], ["/list?q=1&p=2", "/list?q=1&p=3"]],
  [
    "page number from 0",
    nextPage("p", { start: 0, hasMore: (body) => body.more }),
    [page([1, 2], { more: true }), page([3])],
    ["/list?q=1&p=1"],
  ],
  ["offset", nextOffset("o"), [page([1, 2]), page([3]), page([])], ["/list?q=1&o=2", "/list?q=1&o=3"]],
  [
    "the author's function",
    (body) => body.more && { query: { after: body.rows.at(-1) } },
    [page([1, 2], { more: true }), page([3])],
    ["/list?q=1&after=2"],
  ],
])("pages are followed by %s", async (_, next, replies, later) => {
  const { client, seen } = await serveInTurn(...replies);
  expect(await collect(paginate(listing(client({ query: { q: 1 } })), { items, next }))).toEqual([1, 2, 3]);
  expect(seen.slice(1).map(({ url }) => url)).toEqual(later);
  expect(seen[0].url).toMatch(/^\/list\?q=1(&p=[01])?$/);
});

test("a cursor can travel in a JSON body", async () => {
  const { client, seen } = await serveInTurn(page([1], { next: "a" }), page([2], { next: "b" }), page([3]));
  const pages = paginate(listing(client()).postJson({}), { items, next: ({ next }) => next && { json: { next } } });
  expect([await pages.toArray(), seen.map(({ text }) => text)]).toEqual([
    [1, 2, 3],
    ["{}", '{"next":"a"}', '{"next":"b"}'],
  ]);
});

test("pages are fetched only as they are read, and each loop starts again", async () => {
  const { client, seen } = await serve(({ index }) => page([index, index]));
  const pages = paginate(listing(client()), { items, next: nextPage("p") });
  expect([await pages.toArray(0), await pages.toArray(4)]).toEqual([[], [0, 0, 1, 1]]);
  for await (const first of pages.pages()) {
    expect(first).toEqual({ rows: [2, 2] });
    break;
  }
  expect(seen.map(({ url }) => url)).toEqual(["/list?p=1", "/list?p=2", "/list?p=1"]);
});

test("a signal stops the loop, even with items in hand", async () => {
  const controller = new AbortController();
  const { client } = await serve(() => page([1, 2]));
  await failure(async () => {
    for await (const item of paginate(listing(client()), { items, next: nextLink(), signal: controller.signal }))
      controller.abort(item);
  }, "aborted");
});

test.each([
  ["status", "a declared 404", nextPage("p"), [page([1]), { status: 404 }]],
  ["status", "an unexpected 500", nextLink(), [linking([1], "/b"), { status: 500 }]],
  ["limit", "links that loop", nextLink(), [linking([1], "/b"), linking([2], "/list")]],
  ["limit", "a cursor that sticks", nextCursor("c", () => "a"), [page([1]), page([2])]],
  ["limit", "a server that ignores the page number", nextPage("p"), [page([1])]],
  ["usage", "a page without items", nextLink(), [{ json: {} }]],
])("a %s error comes of %s", async (code, _, next, replies) => {
  const { client } = await serveInTurn(...replies);
  await failure(paginate(listing(client()), { items, next }).toArray(), code);
});

test("a link to another origin needs trustedOrigins", async () => {
  const other = await serve(() => page([2]));
  const { client } = await serve(() => linking([1], other.url));
  const all = (config) => paginate(listing(client(config)), { items, next: nextLink() }).toArray();
  expect([(await failure(all(), "usage")).message, other.seen]).toEqual([
    expect.stringContaining("trustedOrigins"),
    [],
  ]);
  expect(await all({ trustedOrigins: [other.url] })).toEqual([1, 2]);
});

test("links work on the host that a token brings, and below a key in the path", async () => {
  const moved = await serveInTurn(linking([1], "next"), page([2]));
  const { client, url } = await serve();
  const middleware = [bearer(() => ({ token: "abc", baseUrl: moved.url }))];
  const keyed = await serveInTurn(linking([1], "next"), page([2]));
  await paginate(listing(client({ baseUrl: url, middleware })), { items, next: nextLink() }).toArray();
  expect(moved.seen[1].headers.authorization).toBe("Bearer abc");
  const config = { baseUrl: `${keyed.url}/{k}`, middleware: [apiKey({ in: "path", name: "k", value: "s3cret" })] };
  await paginate(listing(keyed.client(config)), { items, next: nextLink() }).toArray();
  expect(keyed.seen[1].url).toBe("/s3cret/next");
});

test.each([
  [{}, {}, ["1", "2"]],
  [{}, { start: 0 }, ["0", "1"]],
  [{ page: 5 }, { start: 0 }, ["5", "6"]],
])("nextPage starts %o with %o at its first page", async (query, options, expected) => {
  const { client, seen } = await serve(({ index }) => ({ json: index ? [] : [1] }));
  const request = client().request().query(query).receive().asJson(200);
  await paginate(request, { items: (page) => page, next: nextPage("page", options) }).toArray();
  expect(seen.map(({ url }) => url)).toEqual(expected.map((page) => `/?page=${page}`));
});
