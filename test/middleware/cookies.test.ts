import { cookies, loadCookies, saveCookies } from "restface/cookies";
import { CookieJar } from "tough-cookie";
import { afterEach, expect, test, vi } from "vitest";
import { failure, serve, serveInTurn } from "../support/server.js";

afterEach(() => vi.useRealTimers());
const setting = (...lines) => ({ headers: { "set-cookie": lines } });
const sent = (seen) => seen.map(({ headers }) => headers.cookie);

test("cookies are kept on every hop, by path, and each jar is its own login", async () => {
  const { client, seen } = await serveInTurn(
    {
      status: 302,
      headers: { location: "/home", "set-cookie": ["a=1", "b=2; Path=/other", "c=3; Domain=other.test"] },
    },
    {},
  );
  await client({ middleware: [cookies()] })
    .request()
    .fetch();
  await client({ middleware: [cookies()] })
    .request()
    .fetch();
  expect(sent(seen)).toEqual([undefined, "a=1", undefined]);
});

test("a foreign origin gets its own cookies, and not the client's header", async () => {
  const jar = new CookieJar();
  await jar.setCookie("own=1; Path=/foreign", "http://127.0.0.1");
  const foreign = await serve();
  const { client } = await serveInTurn({ status: 302, headers: { location: `${foreign.url}/foreign` } });
  await client({ headers: { cookie: "home=1" }, middleware: [cookies(jar)] })
    .request()
    .fetch();
  expect(sent(foreign.seen)).toEqual(["own=1"]);
});

test("a Cookie header set by hand is joined, and wins by name", async () => {
  const { client, seen } = await serveInTurn(setting("a=1", "b=1"));
  const request = client({ middleware: [cookies()] }).request();
  await request.fetch();
  await request.header("cookie", "b=2").fetch();
  expect(sent(seen)[1]).toBe("b=2; a=1");
});

test("Max-Age counts from arrival, however often the cookie is used", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const { client, seen } = await serveInTurn(setting("a=1; Max-Age=100"), {});
  const request = client({ middleware: [cookies()] }).request();
  for (const seconds of [0, 60, 60]) {
    vi.setSystemTime(Date.now() + seconds * 1000);
    await request.fetch();
  }
  expect(sent(seen)).toEqual([undefined, "a=1", undefined]);
});

test("a login renews itself on 401", async () => {
  let session = 0;
  const server = await serve(({ url, headers }) =>
    url === "/login" ? setting(`id=${++session}`) : { status: headers.cookie === `id=${session}` ? 200 : 401 },
  );
  const login = {
    name: "login",
    async handle(request, next) {
      const response = await next(request);
      if (response.status !== 401) return response;
      await client.request("login").post().without("login").fetch();
      return next(request);
    },
  };
  const client = server.client({ middleware: [login, cookies()] });
  await client.request().fetch();
  session++;
  expect((await client.request().fetchResponse()).ok).toBe(true);
  expect(sent(server.seen).at(-1)).toBe("id=3");
});

test("a jar can be saved and loaded", async () => {
  const { client, seen } = await serveInTurn(setting("a=1; HttpOnly", "b=2; Max-Age=99999999999999999"), {});
  const jar = new CookieJar();
  await client({ middleware: [cookies(jar)] })
    .request()
    .fetch();
  await client({ middleware: [cookies(await loadCookies(await saveCookies(jar)))] })
    .request()
    .fetch();
  expect(sent(seen)[1]).toBe("a=1; b=2");
});

test("format 1 opens", async () => {
  const saved = `{"version":1,"jar":{"version":"tough-cookie@6.1.1","storeType":"MemoryCookieStore","rejectPublicSuffixes":true,"cookies":[
    {"key":"id","value":"7","expires":"2999-01-01T00:00:00.000Z","domain":"api.test","path":"/","secure":true,"hostOnly":true,"creation":"2026-01-01T00:00:00.000Z"}]}}`;
  const jar = await loadCookies(`\ufeff${saved}`);
  expect([await jar.getCookieString("https://api.test"), await jar.getCookieString("http://api.test")]).toEqual([
    "id=7",
    "",
  ]);
});

test.each([
  ["{", "not what"],
  ['{"version":2,"jar":{}}', "format 2"],
  ['{"version":1,"jar":{"cookies":[1]}}', "damaged"],
])("%s is refused", async (text, reason) =>
  expect((await failure(loadCookies(text), "usage")).message).toContain(reason),
);
