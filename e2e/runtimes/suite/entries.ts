import { fetchTransport, jsonLines, P, RestClient } from "restface";
import { bson } from "restface/bson";
import { cache } from "restface/cache";
import { cookies } from "restface/cookies";
import { fakeApi } from "restface/testing";
import { hmacSignature, webhook } from "restface/webhooks";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import * as z from "zod";
import { equal, failure } from "./assertions.js";
import { browsers, outsideBrowsers, setup, test, testOn } from "./runner.js";
import { redirectTo, stub } from "./stub.js";

// Made as the module loads, where a worker forbids timers, random values and I/O.
const [withCache, withCookies] = [{ middleware: [cache()] }, { middleware: [cookies()] }];
const hook = webhook(z.object({ a: z.string() }), hmacSignature("secret", { header: "x-signature" }));

for (const [serializer, value, text] of [
  [xml(), { note: { "@id": "1", to: ["é", "<b>"] } }, '<note id="1"><to>é</to><to>&lt;b&gt;</to></note>'],
  [yaml(), { id: 9007199254740993n, answer: "no" }, 'id: 9007199254740993\nanswer: "no"\n'],
  [bson(), { a: "é" }, "\x0f\0\0\0\x02a\0\x03\0\0\0é\0\0"],
] as const) {
  test(`${serializer.name} is written and read`, async () => {
    const server = await stub({ body: text });
    equal(await server.request().put().body(serializer, value).receive().as(serializer, 200).fetchValue(), value);
    equal((await server.last()).body.replace(/^<\?xml.*?\?>\s*/, ""), text);
  });
}

testOn(outsideBrowsers, "cookies that a redirect sets reach the next hop", async () => {
  const setCookie = ["a=1; Expires=Fri, 01 Jan 2100 00:00:00 GMT", "b=2"];
  const server = await stub({ status: 302, headers: { location: "?in", "set-cookie": setCookie } }, {});
  await server.request(withCookies).fetch();
  equal((await server.last()).headers.cookie, "a=1; b=2");
});

testOn(browsers, "cookies() leaves cookies to the browser, which hides Set-Cookie", async () => {
  const server = await stub(
    { headers: { "set-cookie": "own=1; Max-Age=60" } },
    { headers: { "set-cookie": "own=; Max-Age=0" } },
  );
  const [response] = await server.request(withCookies).fetch();
  await server.request(withCookies).fetch();
  equal([response.header("set-cookie"), (await server.last()).headers.cookie], [undefined, "own=1"]);
});

test("the cache answers a fresh GET without the server", async () => {
  const server = await stub({ body: "first", headers: { "cache-control": "max-age=600" } }, { body: "second" });
  // The browser's own cache must not be the one that answers.
  const transport = fetchTransport(browsers.includes(setup.runtime) ? { init: { cache: "no-store" } } : {});
  const request = server.request({ ...withCache, transport }).receiveText(200);
  equal([await request.fetchValue(), await request.fetchValue()], ["first", "first"]);
  equal((await server.seen()).length, 1);
});

test("the cache does not keep a temporary redirect's target under the URL that led to it", async () => {
  const headers = { "cache-control": "max-age=600" };
  const [first, second] = [await stub({ body: "first", headers }), await stub({ body: "second", headers })];
  const latest = await stub(redirectTo(first.url), redirectTo(second.url));
  const request = latest.request(withCache).receiveText(200);
  equal([await request.fetchValue(), await request.fetchValue()], ["first", "second"]);
});

test("the cache revalidates by ETag, and hands a 304 on as the stored 200", async () => {
  const headers = { "cache-control": "max-age=0", etag: '"v1"' };
  const server = await stub({ body: "stored", headers, encoding: "gzip" }, { status: 304, headers });
  const request = server.request(withCache).receiveText(200);
  equal([await request.fetchValue(), await request.fetchValue()], ["stored", "stored"]);
  equal((await server.last()).headers["if-none-match"], '"v1"');
});

test("the fake API answers typed routes, patterns and streams, and rejects any other call", async () => {
  const api = fakeApi();
  const client = new RestClient({ baseUrl: setup.home, transport: api.transport });
  const getTodo = client
    .request("todos", 1)
    .receive(z.object({ id: z.number() }))
    .asJson(200);
  api.on(getTodo).reply(200, { id: 1 });
  api.on("POST", "/todos", { json: { title: P.string } }).reply((call) => ({ status: 201, json: call.json }));
  api.on("GET", "/rows").reply({ status: 200, stream: ["1\n2", "\n"] });

  equal(await getTodo.fetchValue(), { id: 1 });
  equal(await client.request("todos").postJson({ title: "é" }).receive().asJson(201).fetchValue(), { title: "é" });
  const rows = [];
  for await (const row of await client.request("rows").receiveWith(jsonLines(), 200).fetchValue()) rows.push(row);
  equal(rows, [1, 2]);
  await failure(client.request("other").fetch(), "usage");
  api.assertAllUsed();
});

testOn(["bun"], "nodeTransport names the transport to use instead", async () => {
  const entry = "restface/node"; // Not a literal, which would be bundled for browsers too.
  const { nodeTransport } = await import(entry);
  const error = await failure((await stub({})).request({ transport: nodeTransport() }).fetch(), "usage");
  equal(error.message.includes("use fetchTransport()"), true);
});

test("a webhook's signature is verified", async () => {
  const headers = new Headers({ "x-signature": "ab2f844b0162528e4f810266361608f9e7c36b03a63d23f72017879da5e5936f" });
  equal(await hook.unwrap('{"a":"é"}', headers), { a: "é" });
  await failure(hook.unwrap('{"a":"e"}', headers), "auth");
});
