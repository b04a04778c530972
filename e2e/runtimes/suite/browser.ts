import { bearer, events, fetchTransport, jsonLines, nextLink, paginate, RestClient, retry } from "restface";
import { cache } from "restface/cache";
import { xml } from "restface/xml";
import { equal, failure } from "./assertions.js";
import { browsers, setup, testOn } from "./runner.js";
import { type Stub, stub, stubAway } from "./stub.js";

type Request = ReturnType<Stub["request"]>;

const test = (name: string, body: () => Promise<void>) => testOn(browsers, name, body);
const methodsSeenBy = async (server: Stub) => (await server.seen()).map(({ method }) => method);

for (const prefix of ["/stubs", "../stubs"]) {
  test(`the base URL ${prefix} is resolved against the page, and its origin is trusted`, async () => {
    const server = await stub();
    const client = new RestClient({ baseUrl: prefix, middleware: [bearer("a-token")] });
    const [response] = await client.request(server.id, "todos").fetch();
    equal([response.url, (await server.last()).headers.authorization], [`${server.url}/todos`, "Bearer a-token"]);
  });
}

const crossOrigin: [
  what: string,
  build: (request: Request) => { fetchResponse(): Promise<unknown> },
  seen: string[],
][] = [
  ["a plain GET", (request) => request, ["GET"]],
  ["a GET that declares JSON", (request) => request.receive().asJson(200), ["GET"]],
  ["a GET that declares XML", (request) => request.receive().as(xml(), 200), ["GET"]],
  ["a GET that declares JSON lines", (request) => request.receiveWith(jsonLines(), 200), ["GET"]],
  ["a GET that declares events", (request) => request.receiveWith(events(), 200), ["GET"]],
  ["a GET under retry()", (request) => request.use(retry()), ["GET"]],
  ["a form", (request) => request.post().form({ a: 1 }), ["POST"]],
  ["multipart", (request) => request.post().multipart({ file: new File(["a"], "a.txt") }), ["POST"]],
  ["a JSON body", (request) => request.postJson({}), ["OPTIONS", "POST"]],
  ["a token", (request) => request.use(bearer("a-token")), ["OPTIONS", "GET"]],
];
for (const [what, build, seen] of crossOrigin) {
  test(`${what} goes to another origin ${seen.length > 1 ? "after a" : "with no"} preflight`, async () => {
    const server = await stubAway();
    await build(server.request()).fetchResponse();
    equal(await methodsSeenBy(server), seen);
  });
}

test("a response that CORS does not allow is a network error", async () => {
  const server = await stubAway({ cors: false });
  await failure(server.request().fetch(), "network");
  equal(await methodsSeenBy(server), ["GET"]);
});

for (const [name, exposed, items] of [
  ["paginate follows a Link that another origin exposes", "link", [1, 2]],
  ["paginate ends at the first page if another origin does not expose Link", "etag", [1]],
] as const) {
  test(name, async () => {
    const headers = { link: '<?page=2>; rel="next"', "access-control-expose-headers": exposed };
    const server = await stubAway({ body: "[1]", headers }, { body: "[2]" });
    const request = server.request().receive<number[]>().asJson(200);
    equal(await paginate(request, { items: (page) => page, next: nextLink() }).toArray(), items);
  });
}

test("a compressed download from another origin, which hides Content-Encoding, reports no false total", async () => {
  const server = await stubAway({ body: "a", repeat: 300_000, encoding: "gzip" });
  const totals = new Set<unknown>();
  await server.request().fetch({ onDownloadProgress: ({ total }) => totals.add(total) });
  equal([...totals], [undefined]);
});

test('cookies go to another origin only with credentials: "include"', async () => {
  const server = await stubAway(
    { headers: { "set-cookie": "session=1" } },
    {},
    { headers: { "set-cookie": "session=; Max-Age=0" } },
  );
  const including = server.request({ transport: fetchTransport({ init: { credentials: "include" } }) });
  await including.fetch();
  await server.request().fetch();
  await including.fetch();
  equal(
    (await server.seen()).map(({ headers }) => headers.cookie),
    [undefined, undefined, "session=1"],
  );
});

test("the cache's revalidation at another origin needs a preflight", async () => {
  const headers = { "cache-control": "max-age=0", etag: '"v1"', "access-control-expose-headers": "etag" };
  const server = await stubAway({ headers }, { status: 304, headers });
  const request = server.request({ middleware: [cache()] });
  await request.fetch();
  await request.fetch();
  equal(await methodsSeenBy(server), ["GET", "OPTIONS", "GET"]);
});

test("Cookie is dropped without an error, and in Chromium User-Agent too", async () => {
  const server = await stub();
  await server.request().headers({ cookie: "a=1", "user-agent": "shop-sdk/1" }).fetch();
  const { headers } = await server.last();
  const userAgent = setup.runtime === "chromium" ? navigator.userAgent : "shop-sdk/1";
  equal([headers.cookie, headers["user-agent"]], [undefined, userAgent]);
});
