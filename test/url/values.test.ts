import fc from "fast-check";
import { RestClient, sign } from "restface";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { failure, seeded, serve } from "../support/server.js";
import { transports } from "../support/transports.js";

const base = "http://api.test/v1";
const urlOf = (change, Client = RestClient) => `${new Client({ baseUrl: base }).request().url(change)}`.slice(4);

describe("numbers", () => {
  test.each([
    [5e-7, "0.0000005"],
    [-1.25e-9, "-0.00000000125"],
    [1e21, "1000000000000000000000"],
    [-1.5e22, "-15000000000000000000000"],
  ])("%d is written as %s", async (value, text) => {
    const { client, seen } = await serve();
    await client().request(value).query({ a: value }).header("x-a", value).post().form({ a: value }).fetch();
    expect([seen[0].url, seen[0].headers["x-a"], seen[0].text]).toEqual([`/${text}?a=${text}`, text, `a=${text}`]);
  });

  test("every finite number is plain digits that read back as itself", () => {
    const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
      const [, text] = urlOf((url) => url.query({ a: value })).split("=");
      return /^-?\d+(\.\d+)?$/.test(text) && Number(text) === value;
    });
    fc.assert(property, seeded);
  });

  test("a bigint keeps its digits where the program has given bigints a toJSON", () => {
    BigInt.prototype.toJSON = function () {
      return Number(this);
    };
    onTestFinished(() => delete BigInt.prototype.toJSON);
    const id = 9007199254740993n;
    expect(urlOf((url) => url.path(id).template("{id}", { id }).query({ id }))).toBe(`${base}/${id}/${id}?id=${id}`);
  });
});

describe("subpath", () => {
  test.each([
    ["a/b c.txt", "a/b%20c.txt"],
    ["100%?#/é", "100%25%3F%23/%C3%A9"],
    ["a//b/", "a//b/"],
    ["/a", "/a"],
    ["%2e%2e/a\\..", "%252e%252e/a%5C.."],
  ])("%s is %s", (key, path) => expect(urlOf((url) => url.subpath(key))).toBe(`${base}/${path}`));

  test.each(["", ".", "a/../b", "./a", "a/..", undefined])("%j is a usage error", (key) =>
    failure(() => urlOf((url) => url.subpath(key)), "usage"),
  );
});

describe("resolve with values", () => {
  test.each([
    ["https://up.test/assets{?name,label}", { name: "a b&c" }, "https://up.test/assets?name=a%20b%26c"],
    ["https://up.test/following{/user}", {}, "https://up.test/following"],
    ["https://up.test/following{/user}", { user: "a/b" }, "https://up.test/following/a%2Fb"],
    ["/contents/{+path}?ref=main{&q}", { path: "a/b?c", q: 1 }, "http://api.test/contents/a/b%3Fc?ref=main&q=1"],
    ["../{id}", { id: 1 }, "http://api.test/1"],
    ["{?page}", { page: 2 }, `${base}?page=2`],
    ["https://up.test/{a}", undefined, "https://up.test/%7Ba%7D"],
  ])("%s with %j", (template, values, url) => expect(urlOf((from) => from.resolve(template, values))).toBe(url));

  test.each([
    ["/a/{id}", {}],
    ["/a{/id}", { id: undefined }],
    ["/a/{id}/b", { id: ".." }],
    ["../a/{+path}", { path: "b/../../c" }],
    ["{+path}", { path: "../c" }],
    ["/a/{", {}],
  ])("%s with %j is a usage error", (template, values) =>
    failure(() => urlOf((url) => url.resolve(template, values)), "usage"),
  );
});

test.each(["spaceDelimited", "pipeDelimited"])("an item that holds the delimiter of %s is a usage error", (style) =>
  failure(() => urlOf((url) => url.query({ a: ["b c|d"] }, { style })), "usage"),
);

test.each([[/a/], [new Blob(["a"])], [Promise.resolve({})]])("%o is not taken for an empty record", (value) =>
  failure(() => urlOf((url) => url.query({ a: value }, { style: "deepObject" })), "usage"),
);

test.each(transports)("a signer sees the URL byte for byte as the %s transport sends it", async (_, transport) => {
  const { client, seen, url } = await serve();
  const signed = [];
  const signer = sign((request) => {
    signed.push(request.url);
    return {};
  });
  const sloppy = { name: "sloppy", handle: (request, next) => next({ ...request, url: `${request.url}&n=é '#x` }) };
  const request = client({ transport: transport(), middleware: [signer] }).request();
  await request.url((base) => base.template("it's?a='{&b}&c={+b}", { b: "'" })).fetch();
  await request
    .url((base) => base.resolve("/it's?a='"))
    .use(sloppy)
    .fetch();
  expect(signed).toEqual(seen.map((sent) => url + sent.url));
});

test("where the platform's URL only joins texts, references resolve as they do elsewhere", async () => {
  const references = [
    "a",
    "./a/",
    "../../a",
    "/a/./b/..",
    "?x=1",
    "",
    "#f",
    "//b.test:80/é?q='a b'",
    "HTTPS://B.test:443",
    "a/%2e%2E/b",
  ];
  const resolveAll = (Client) =>
    references.map((text) => urlOf((url) => url.path("p").query({ q: 1 }).resolve(text), Client));
  const expected = resolveAll(RestClient);
  vi.resetModules();
  const partial = await import("restface");
  vi.stubGlobal(
    "URL",
    class {
      constructor(url, from = "") {
        this.href = from + url;
      }
    },
  );
  onTestFinished(() => vi.unstubAllGlobals());
  expect(resolveAll(partial.RestClient)).toEqual(expected);
  for (const bad of ["http://u:p@b.test", "http://a.test\\@b.test", "ftp://b.test"]) {
    expect(() => urlOf((url) => url.resolve(bad), partial.RestClient)).toThrow(/http\(s\) URL/);
  }
});
