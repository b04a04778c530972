import { RestClient, type UrlBuilder } from "restface";
import { equal, failure } from "./assertions.js";
import { allBut, outsideBrowsers, test, testOn } from "./runner.js";
import { stub } from "./stub.js";

const urls: [what: string, change: (url: UrlBuilder) => UrlBuilder, sent: string][] = [
  ["a segment with reserved characters", (url) => url.path("a/b?c#d", "50%"), "/a%2Fb%3Fc%23d/50%25"],
  ["a segment that spells an encoded ..", (url) => url.path("%2e%2e", "a\\b"), "/%252e%252e/a%5Cb"],
  ["a segment past ASCII", (url) => url.path("é 😀"), "/%C3%A9%20%F0%9F%98%80"],
  ["a query", (url) => url.query({ q: "a b+c&d=é", tag: [1, 2] }), "?q=a%20b%2Bc%26d%3D%C3%A9&tag=1&tag=2"],
  ["a query in brackets", (url) => url.query({ a: { b: 1 } }, { style: "brackets" }), "?a%5Bb%5D=1"],
  ["a template", (url) => url.template("{+file}{?q}", { file: "a/b c", q: "x" }), "/a/b%20c?q=x"],
];
for (const [what, change, sent] of urls) {
  test(`${what} reaches the server as it was encoded`, async () => {
    const server = await stub();
    await server.request().url(change).fetch();
    equal((await server.last()).path, sent);
  });
}

for (const verb of ["GET", "HEAD", "OPTIONS", "DELETE", "POST", "PUT", "PATCH", "PROPFIND"]) {
  test(`${verb} is sent without a body`, async () => {
    const server = await stub({ body: "answer" });
    equal(await server.request().method(verb).receiveText(200).fetchValue(), verb === "HEAD" ? "" : "answer");
    const { method, body, headers } = await server.last();
    equal([method, body, headers["content-type"]], [verb, "", undefined]);
  });
}

for (const verb of ["POST", "PUT", "PATCH", "DELETE", "OPTIONS"]) {
  test(`${verb} carries JSON, with a big integer digit for digit`, async () => {
    const server = await stub();
    await server.request().method(verb).json({ id: 9007199254740993n, name: "é" }).fetch();
    const { method, body, headers } = await server.last();
    equal([method, body, headers["content-type"]], [verb, '{"id":9007199254740993,"name":"é"}', "application/json"]);
  });
}

test("headers of the client and of the request arrive, with the declared Accept", async () => {
  const server = await stub({ body: "{}" });
  const request = server.request({ headers: { "X-Version": 3 } }).header("x-list", ["a", "b"]);
  await request.receive().asJson(200).fetch();
  const { headers } = await server.last();
  equal([headers["x-version"], headers["x-list"], headers.accept], ["3", "a, b", "application/json"]);
});

for (const [runtimes, encoding, bytes] of [
  [allBut("workerd"), "Latin-1", "\xe9"],
  [["workerd"], "UTF-8", "\xc3\xa9"],
] as const) {
  testOn(runtimes, `a header value past ASCII is sent as ${encoding}`, async () => {
    const server = await stub();
    await server.request().header("x-name", "é").fetch();
    equal((await server.last()).headers["x-name"], bytes);
  });
}

testOn(outsideBrowsers, "Cookie and User-Agent can be set", async () => {
  const server = await stub();
  await server.request().headers({ cookie: "a=1", "user-agent": "shop-sdk/1" }).fetch();
  const { headers } = await server.last();
  equal([headers.cookie, headers["user-agent"]], ["a=1", "shop-sdk/1"]);
});

testOn(outsideBrowsers, "a relative base URL is a usage error", async () => {
  await failure((async () => new RestClient({ baseUrl: "/api" }))(), "usage");
});
