import { apiKey, bearer, nextCursor, nextLink, nextOffset, nextPage, nextUrl, paginate, RestClient } from "restface";
import { expect, test } from "vitest";
import { collect, failure, serve, serveInTurn } from "../support/server.js";

const items = (page) => page.rows;
const listing = (client) => client.request("list").receive().asJson(200);
const stored = (value) => JSON.parse(JSON.stringify(value));
const secret = "s3cret-value";

/** Three pages of one row. Its links repeat the whole URL that was asked for. */
const serveRows = () =>
  serve(({ url, headers, text }) => {
    const here = new URL(url, `http://${headers.host}`);
    const at = Number(here.searchParams.get("token") ?? /"at":(\d)/.exec(text)?.[1] ?? 0);
    here.searchParams.set("token", at + 1);
    const more = at < 2 && { headers: { link: `<${here}>; rel=next` } };
    return { ...more, json: { rows: at < 3 ? [at] : [], ...(more && { url: here.href, cursor: at + 1 }) } };
  });

async function expectResumes(makePages) {
  const steps = await collect(makePages().steps());
  expect([steps.flatMap((step) => step.items), steps[0].page.rows, steps.at(-1).next]).toEqual([
    [0, 1, 2],
    [0],
    undefined,
  ]);
  expect(JSON.stringify(steps.map(({ next }) => next))).not.toContain(secret);
  const resumed = makePages().with({ from: stored(steps[0].next) });
  const [second] = await collect(resumed.steps());
  const third = makePages().with({ from: stored(second.next) });
  expect([await resumed.toArray(), await third.toArray()]).toEqual([[1, 2], [2]]);
}

test.each([
  ["nextLink", nextLink()],
  ["nextUrl", nextUrl((page) => page.url)],
  ["nextCursor", nextCursor("token", (page) => page.cursor && BigInt(page.cursor))],
  ["nextPage", nextPage("token", { start: 0 })],
  ["nextOffset", nextOffset("token")],
])("%s resumes from a stored step, which holds no secret", async (_, next) => {
  const { client, seen } = await serveRows();
  const config = {
    query: { access_token: secret },
    middleware: [apiKey({ in: "query", name: "k", value: `${secret}2` })],
  };
  await expectResumes(() => paginate(listing(client(config)), { items, next }));
  const keys = seen
    .map(({ url }) => new URLSearchParams(url.split("?")[1]))
    .map((q) => [q.get("access_token"), ...q.getAll("k")]);
  expect(keys).toEqual(seen.map(() => [secret, `${secret}2`]));
});

test("a step in a JSON body keeps its big integers", async () => {
  const { client, seen } = await serveRows();
  const next = ({ cursor }) => cursor && { json: { at: cursor, id: 9007199254740993n } };
  await expectResumes(() => paginate(listing(client()).postJson({}), { items, next }));
  expect(seen.at(-1).text).toBe('{"at":2,"id":9007199254740993}');
});

test("links resume below a key in the path, and on the host that a token brings", async () => {
  const { client, url, seen } = await serveRows();
  const keyed = { baseUrl: `${url}/{k}`, middleware: [apiKey({ in: "path", name: "k", value: secret })] };
  await expectResumes(() => paginate(listing(client(keyed)), { items, next: nextLink() }));
  expect(seen.at(-1).url).toBe(`/${secret}/list?token=2`);
  const moved = () => ({ baseUrl: "http://api.test", middleware: [bearer(() => ({ token: secret, baseUrl: url }))] });
  await expectResumes(() => paginate(listing(client(moved())), { items, next: nextLink() }));
  expect(seen.at(-1).headers.authorization).toBe(`Bearer ${secret}`);
});

test("a step that cannot be cleared of a secret is a usage error, though its pages can be read", async () => {
  const { client } = await serve(({ url }) => ({ json: { rows: [url], url: url === "/list" && `/more/${secret}` } }));
  const pages = paginate(listing(client({ middleware: [bearer(secret)] })), {
    items,
    next: nextUrl((page) => page.url),
  });
  expect(await pages.toArray()).toHaveLength(2);
  await failure(collect(pages.steps()), "usage");
});

test("a step to an untrusted origin, or of another shape, is a usage error before anything is sent", async () => {
  const [own, other] = [await serveRows(), await serveRows()];
  const pages = paginate(listing(own.client()), { items, next: nextLink() });
  for (const from of [{ url: other.url }, { url: "file:///a" }, { cursor: 1 }, { version: 2 }, '{"url":"/a"}']) {
    await failure(pages.with({ from }).toArray(), "usage");
  }
  expect([own.seen, other.seen]).toEqual([[], []]);
});

test("a step of format 1 opens", async () => {
  const { client } = await serveRows();
  const from = { version: 1, url: "/list?token=1", query: { token: "2" } };
  expect(await paginate(listing(client()), { items, next: nextLink() }).with({ from }).toArray()).toEqual([2]);
});

test.each([0, 1])("the SDK's signal and the caller's both stop the pages (%i)", async (index) => {
  const controllers = [new AbortController(), new AbortController()];
  const { client } = await serve(() => controllers[index].abort("why"));
  const pages = paginate(listing(client()), { items, next: nextLink(), signal: controllers[0].signal });
  expect((await failure(pages.with({ signal: controllers[1].signal }).toArray(), "aborted")).cause).toBe("why");
});

test("a scroll is followed while its pages change, and is a loop once its items repeat", async () => {
  const next = nextCursor("scroll", (page) => (page.rows.length > 0 ? "same" : undefined));
  const scroll = async (...pages) => {
    const { client } = await serveInTurn(...pages.map((rows, took) => ({ json: { rows, took } })));
    return paginate(listing(client()), { items, next }).toArray();
  };
  expect(await scroll([1], [2], [3], [4], [])).toEqual([1, 2, 3, 4]);
  await failure(scroll([1], [2], [3], [2], []), "limit");
});

test.each([302, 303])(
  "after a POST that %i has turned into a GET, links are read with GET, also from a step",
  async (status) => {
    const { client, seen } = await serve(({ method, url }) => {
      if (method === "POST") return { status, headers: { location: "/results/1" } };
      const page = Number(url.at(-1));
      return { json: [page], headers: page < 3 ? { link: `<${page + 1}>; rel=next` } : {} };
    });
    const search = client().request("search").postJson({ q: 1 }).header("content-language", "de").receive().asJson(200);
    const results = paginate(search, { items: (page) => page, next: nextLink() });
    const steps = await collect(results.steps());
    expect(await results.with({ from: JSON.parse(JSON.stringify(steps[1].next)) }).toArray()).toEqual([3]);
    expect(
      seen.slice(1).map(({ method, url, text, headers }) => [method, url, text, headers["content-language"]]),
    ).toEqual([1, 2, 3, 3].map((page) => ["GET", `/results/${page}`, "", undefined]));
  },
);

test("pages have the JSON of their first request, and of the step that they start from", () => {
  const request = listing(new RestClient({ baseUrl: "http://api.test" }));
  const pagesOf = (first) => paginate(first, { items, next: nextPage("page") });
  expect(JSON.stringify(pagesOf(request))).toBe(JSON.stringify(request));
  const others = [request.query({ token: secret }), request.postJson(1)].map(pagesOf);
  const keys = [pagesOf(request), pagesOf(request).with({ from: { query: { page: 2 } } }), ...others].map((pages) =>
    JSON.stringify(pages),
  );
  expect(new Set(keys).size).toBe(4);
  expect(keys.join()).not.toContain(secret);
});
