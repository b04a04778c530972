import { Readable } from "node:stream";
import { apiKey, sign } from "restface";
import { describe, expect, test } from "vitest";
import { failure, serve } from "../../support/server.js";
import { transports } from "../../support/transports.js";

const awkward = `it's "é" <a> {b} |^\`[c]*!`;
const appending = (text) => ({
  name: "append",
  handle: (request, next) => next({ ...request, url: request.url + text }),
});

describe.each(transports.filter(([name]) => name !== "cross-fetch"))("on %s", (_, transport) => {
  test.each([
    ["resolve", "", [], (url) => url.resolve(`${awkward}?q=${awkward}`)],
    ["a template", "", [], (url) => url.template("{+a}{?a}", { a: awkward })],
    ["a template's own text", "", [], (url) => url.template("it's?q=it's")],
    ["a key in the query", "", [apiKey({ in: "query", name: "k'", value: awkward })], (url) => url.query({ awkward })],
    ["a key in the path", "/bot{k}", [apiKey({ in: "path", name: "k", value: awkward })], (url) => url.path(awkward)],
    ["careless middleware", "", [appending(`a/../${awkward}?q=${awkward}#top`)], (url) => url],
    ["innermost middleware", "", [{ ...appending("?q=it's"), innermost: true }], (url) => url],
    ["middleware that leaves an empty query", "", [appending("?")], (url) => url],
  ])("the signer sees the URL that is sent, after %s", async (_, path, middleware, build) => {
    const { client, seen, url } = await serve();
    const signer = sign((request) => ({ headers: { "x-url": request.url } }));
    await client({ baseUrl: url + path, transport: transport(), middleware: [...middleware, signer] })
      .request()
      .url(build)
      .fetch();
    expect(seen[0].headers["x-url"]).toBe(url + seen[0].url);
  });

  test("with body: false, a stream is unopened when it is signed, and may pass maxBodyBytes", async () => {
    const { client, seen } = await serve();
    let isOpen = false;
    function open() {
      isOpen = true;
      return Readable.from(["a".repeat(5000)]);
    }
    const signer = sign(({ body }) => ({ headers: { "x-seen": `${body.size} ${isOpen}` } }), { body: false });
    const request = client({ transport: transport(), maxBodyBytes: 100, middleware: [signer] })
      .request()
      .put()
      .stream(open, undefined, 5000);
    await request.fetch();
    expect([seen[0].headers["x-seen"], seen[0].body.length]).toEqual(["5000 false", 5000]);
    expect((await failure(request.use(sign(() => ({}))).fetch(), "limit")).message).toContain("body: false");
  });
});

test("a stream that is shorter than stated is not signed", async () => {
  const { client, seen } = await serve();
  const request = client({ middleware: [sign(() => ({}))] }).request();
  await failure(
    request
      .put()
      .stream(Readable.from(["a"]), undefined, 2)
      .fetch(),
    "usage",
  );
  expect(seen).toEqual([]);
});

test.each([undefined, "abc", { headers: new Map([["x-signature", "a"]]) }])(
  "a signer that returns %o sends nothing",
  async (signature) => {
    const { client, seen } = await serve();
    const request = client({ middleware: [sign(() => signature)] }).request();
    expect([(await failure(request.fetch(), "usage")).message, seen]).toEqual([expect.stringContaining("signer"), []]);
  },
);
