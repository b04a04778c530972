import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { HttpResponse, RestClient } from "restface";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failure } from "../../support/server.js";

const require = createRequire(import.meta.url);
/** What `saveCookies` of release 0.1.0 wrote after a login at `/café 100%/login`. */
const format1 = readFileSync(new URL("format-1.json", import.meta.url), "utf8");
const hour = 3_600_000;

afterEach(() => vi.useRealTimers());

function entryWith(toughCookie) {
  vi.resetModules();
  vi.doMock("tough-cookie", () => toughCookie);
  return import("restface/cookies");
}

/** Visits a path, where the server responds with these headers, and returns the `Cookie` that was sent. */
async function visit(middleware, path, headers = {}) {
  const transport = { send: async (request) => new HttpResponse(request, { status: 200, headers }) };
  const client = new RestClient({ baseUrl: "http://api.test", transport, middleware: [middleware] });
  const request = client.request().url((base) => base.resolve(path));
  return (await request.fetchResponse()).request.headers.cookie;
}

describe.each([
  ["tough-cookie", "tough-cookie"],
  ["tough-cookie-5", "tough-cookie-5"],
  ["tough-cookie-4", "tough-cookie-4"],
  ["tough-cookie", "tough-cookie-4"],
  ["tough-cookie-4", "tough-cookie"],
])("with %s installed, and a jar of %s", (installed, ofJar) => {
  const newLogin = async () => (await entryWith(require(installed))).cookies(new (require(ofJar).CookieJar)());

  test.each([
    ["/", "Path=/caf%C3%A9", "/caf%C3%A9/menu", true],
    ["/", "Path=/a%20b", "/a%20b", true],
    ["/", "Path=/a%2Fb", "/a%2Fb/c", true],
    ["/", "Path=/a%2Fb", "/a/b/c", false],
    ["/", "Path=/a%20b", "/a%2520b", false],
    ["/", "Path=/admin", "/%61dmin", false],
    ["/", "Path=/admin", "/Admin", false],
    ["/", "Path=/admin", "/administrator", false],
    ["/", "Path=/admin", "/admin/users?next=/", true],
    ["/", "Path=/admin/", "/admin", false],
    ["/", "Path=/a b", "/a%20b/c", true],
    ["/a%20b/login", "HttpOnly", "/a%20b/100%", true],
    ["/a%20b/login", "HttpOnly", "/%61%20b/c", false],
    ["/a%20b/login", "Path=relative", "/a%20b", true],
    ["/a;v=1/b%20c/login", "HttpOnly", "/a;v=1/b%20c/d", true],
    ["/a;v=1/b%20c/login", "HttpOnly", "/a", false],
    ["/a/login?next=/b/c", "HttpOnly", "/a/d", true],
    ["/a/login", "HttpOnly", "/", false],
  ])("a cookie that %s sets with %s is sent to %s: %s", async (from, attribute, to, isSent) => {
    const login = await newLogin();
    await visit(login, from, { "set-cookie": `a=1; ${attribute}` });
    expect(await visit(login, to)).toBe(isSent ? "a=1" : undefined);
  });

  test("a cookie with a longer path is sent first", async () => {
    const login = await newLogin();
    await visit(login, "/", { "set-cookie": ["a=1; Path=/", "a=2; Path=/b"] });
    expect(await visit(login, "/b")).toBe("a=2; a=1");
  });

  test.each([-24, 0, 24])("Expires is read by the clock of a server that is %i hours off", async (offset) => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const login = await newLogin();
    const at = (hours) => new Date(Date.now() + (offset + hours) * hour).toUTCString();
    await visit(login, "/", { "set-cookie": "gone=1" });
    await visit(login, "/", { date: at(0), "set-cookie": [`a=1; Expires=${at(1)}`, `gone=; Expires=${at(-1)}`] });
    vi.setSystemTime(Date.now() + 0.9 * hour);
    expect(await visit(login, "/")).toBe("a=1");
    vi.setSystemTime(Date.now() + 0.2 * hour);
    expect(await visit(login, "/")).toBeUndefined();
  });

  test("Max-Age wins over Expires, however large it is", async () => {
    const login = await newLogin();
    const past = "Expires=Thu, 01 Jan 1970 00:00:00 GMT";
    await visit(login, "/", {
      "set-cookie": [`a=1; Max-Age=99999999999999999; ${past}`, "b=1; Max-Age=0", `c=1; ${past}`],
    });
    expect(await visit(login, "/")).toBe("a=1");
  });
});

describe.each(["tough-cookie", "tough-cookie-5", "tough-cookie-4"])("with %s installed", (installed) => {
  const folder = "/caf%C3%A9%20100%25";

  test("a jar that the release saved opens, and can be saved again", async () => {
    const { cookies, loadCookies, saveCookies } = await entryWith(require(installed));
    const jar = await loadCookies(await saveCookies(await loadCookies(format1)));
    expect(await visit(cookies(jar), `${folder}/menu`)).toBe("folder=old; id=7");
    expect(await visit(cookies(jar), "/")).toBe("id=7");
  });

  test.each([
    ["folder=new", "folder=new; id=7"],
    [`folder=; Max-Age=0; Path=${folder}`, "id=7"],
  ])("%s replaces a cookie that the release saved under a decoded path", async (line, expected) => {
    const { cookies, loadCookies } = await entryWith(require(installed));
    const login = cookies(await loadCookies(format1));
    await visit(login, `${folder}/login`, { "set-cookie": line });
    expect(await visit(login, `${folder}/menu`)).toBe(expected);
  });
});

test("an older tough-cookie is refused, with the command that mends it", async () => {
  const { cookies } = await entryWith({ ...require("tough-cookie-4"), version: "3.0.1" });
  expect((await failure(() => cookies(), "usage")).message).toContain("npm install tough-cookie@6");
});
