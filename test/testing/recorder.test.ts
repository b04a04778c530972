import { Readable } from "node:stream";
import { apiKey, basic, bearer, compress, events, nextLink, oauth2, paginate, RestClient, retry, sign } from "restface";
import { bson } from "restface/bson";
import { cookies } from "restface/cookies";
import { fakeApi, recorder } from "restface/testing";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import { describe, expect, test } from "vitest";
import { collect, failure, serve, serveInTurn } from "../support/server.js";
import { transports } from "../support/transports.js";

/** Runs the calls against a server and then against their recording, which has been through JSON. */
async function recordAndReplay(server, run, { middleware = () => [], transport, options } = {}) {
  const recording = recorder(options);
  const live = await run(server.client({ transport, middleware: [recording, ...middleware()] }));
  const file = JSON.stringify(recording.har());
  const api = fakeApi().replay(file);
  const replayed = await run(server.client({ transport: api.transport, middleware: middleware() }));
  api.assertAllUsed();
  const { entries } = JSON.parse(file).log;
  const bodies = entries.flatMap(({ request, response }) => [request.postData, response.content]);
  const decoded = bodies.filter((body) => body?.encoding).map(({ text }) => atob(text));
  return { live, replayed, entries, legible: file + decoded };
}

const jsonOf = (request) => request.receive().asJson(200).fetchValue();

test("a call is a whole entry of HAR 1.2", async () => {
  const { client, url } = await serve(() => ({ status: 201, headers: { location: "/a/1" }, json: { id: 1 } }));
  const recording = recorder();
  await client().request("a").query({ b: "c d" }).use(recording).post().json({ e: 1 }).fetch();
  const message = { httpVersion: "", cookies: [], headersSize: -1, headers: expect.any(Array) };
  expect(recording.har().log).toEqual({
    version: "1.2",
    creator: { name: "restface", version: "1" },
    entries: [
      {
        startedDateTime: expect.stringMatching(/^\d{4}-.*Z$/),
        time: expect.any(Number),
        request: {
          ...message,
          method: "POST",
          url: `${url}/a?b=c%20d`,
          queryString: [{ name: "b", value: "c d" }],
          bodySize: 7,
          postData: { mimeType: "application/json", text: '{"e":1}' },
        },
        response: {
          ...message,
          status: 201,
          statusText: "",
          redirectURL: "/a/1",
          bodySize: -1,
          content: { size: 8, mimeType: "application/json", text: '{"id":1}' },
        },
        cache: {},
        timings: { send: 0, wait: expect.any(Number), receive: 0 },
      },
    ],
  });
});

describe.each(transports)("on %s", (_, transport) => {
  test("bytes, streams, files and compressed bodies are replayed as they were", async () => {
    const server = await serve(({ url, body, headers }) => {
      if (url === "/events")
        return { headers: { "content-type": "text/event-stream" }, body: "data: a\n\ndata: b\n\n" };
      if (url === "/latin")
        return { headers: { "content-type": "text/plain; charset=latin1" }, body: Buffer.from([0xe9]) };
      return { body: url === "/" ? body : `${headers["content-encoding"]}` };
    });
    const bytes = new Uint8Array([0, 255, 10]);
    const echo = (request) => request.receiveBytes(200).fetchValue();
    const run = async (client) => [
      await echo(client.request().put().bytes(bytes)),
      await echo(
        client
          .request()
          .put()
          .stream(Readable.from([bytes, bytes])),
      ),
      await echo(
        client
          .request("form")
          .post()
          .multipart({ a: "é", file: new File([bytes], "a.bin") }),
      ),
      await echo(client.request("gzip").use(compress()).post().json("a".repeat(2000))),
      await echo(client.request("latin")),
      await collect(await client.request("events").receiveWith(events(), 200).fetchValue()),
    ];
    const { live, replayed, entries } = await recordAndReplay(server, run, { transport: transport() });
    expect(replayed).toEqual(live);
    expect(entries.slice(0, 4).map(({ request }) => request.postData.text.length > 0)).toEqual([
      true,
      true,
      true,
      true,
    ]);
  });
});

test("each attempt and redirect is an entry, and one with no response has the status 0", async () => {
  const server = await serveInTurn(
    (_, res) => res.destroy(),
    { status: 302, headers: { location: "/b" } },
    { json: 1 },
  );
  const middleware = () => [retry({ delay: 0 })];
  const { replayed, entries } = await recordAndReplay(server, (client) => jsonOf(client.request()), { middleware });
  expect([replayed, entries.map(({ response }) => response.status)]).toEqual([1, [0, 302, 200]]);
});

test("a stream past maxBodyBytes passes whole, and its replay says that it was left out", async () => {
  const { client } = await serve(() => ({ body: "x".repeat(100) }));
  const recording = recorder();
  const read = (config) => client(config).request().receiveStream(200).fetchValue();
  expect(await new Response(await read({ maxBodyBytes: 10, middleware: [recording] })).text()).toHaveLength(100);
  const { message } = await failure(read({ transport: fakeApi().replay(recording.har()).transport }), "usage");
  expect(message).toContain("lacks the response's body in log.entries[0]");
});

describe("a recording holds no secret", () => {
  const secret = "hunter2/+&é hunter2";
  const key = "hunter2hunter2";
  const traces = /hunter2|aHVudGVy|bnRlcj|dW50ZX/;
  const echoing = () =>
    serve(({ url, headers, text }) => {
      const basic = headers.authorization?.startsWith("Basic") && Buffer.from(headers.authorization.slice(6), "base64");
      const json = { url, said: Object.values(headers).join(" "), basic: `${basic}`, text, count: 1 };
      return { headers: { link: `<${url}>; rel="self"` }, json };
    });

  test.each([
    ["a token", () => bearer(key)],
    ["a password", () => basic("me", secret)],
    ["a key as the user", () => basic(key, "")],
    ["a key in a header", () => apiKey({ in: "header", name: "x-tenant-id", value: key })],
    ["a key in the query", () => apiKey({ in: "query", name: "k", value: "hunter2/+&hunter2" })],
    ["a signature", () => sign(() => ({ headers: { "x-proof": key } }))],
  ])("of %s that the server echoes", async (_, login) => {
    const run = (client) => jsonOf(client.request("a"));
    const { live, replayed, legible } = await recordAndReplay(await echoing(), run, { middleware: () => [login()] });
    expect(JSON.stringify(live)).toMatch(traces);
    expect(legible).not.toMatch(traces);
    expect([Object.keys(replayed), replayed.count]).toEqual([Object.keys(live), 1]);
  });

  const login = { user: "ada", password: secret };
  test.each([
    ["JSON", (request) => request.json({ login, pin: 4711, tokens: [key], secret: { value: key } })],
    ["a form", (request) => request.form({ user: "ada", client_secret: secret, code: "hunter2" })],
    ["a multipart form", (request) => request.multipart(login)],
    ["XML", (request) => request.body(xml(), { login: { ...login, "@apiKey": key } })],
    ["YAML", (request) => request.body(yaml(), { login })],
    ["YAML with quotes", (request) => request.body(yaml(), { password: `a': "${secret}`, user: "ada" })],
    ["a form with a file", (request) => request.multipart({ ...login, file: new File([new Uint8Array([255])], "a") })],
    ["a query", (request) => request.query(login)],
    ["a header", (request) => request.headers({ "x-shop-access": key, cookie: `a=${key}2; lang=en` }).json("ada")],
  ])("of a login in %s", async (_, build) => {
    const run = (client) => jsonOf(build(client.request().post()));
    const { legible } = await recordAndReplay(await echoing(), run);
    expect(legible).not.toMatch(traces);
    expect(legible).not.toContain('pin\\":4711');
    expect(legible).toContain("ada");
  });

  test("of a login in a binary format", async () => {
    const run = (client) => jsonOf(client.request().post().body(bson(), login));
    expect((await recordAndReplay(await serve(() => ({ json: 1 })), run)).legible).not.toMatch(traces);
  });

  test.each([
    ["a", { json: { access_token: key, refreshToken: `${key}r`, data: [{ "API-Key": `${key}k` }] } }],
    ["a", { body: `access_token=${key}&scope=a` }],
    ["a", { body: `event: a\ndata: {"token":"${key}"}\n\n` }],
    ["a", { body: `<input name="csrf_token" type="hidden" value="${key}">` }],
    ["a", { body: Buffer.from(`\uFEFF{"token":"${key}"}`, "utf16le") }],
    ["a", { headers: { "x-auth-token": key, "content-location": `/b#id_token=${key}2` } }],
    ["a", { headers: { "set-cookie": ["a=b", `id=${key}; Path=/`] }, body: Buffer.from(`\0\xff${key}`, "latin1") }],
    ["a", { json: [`eyJhbGciOiJIUzI1NiJ9.${key}.c`, `postgres://me:${key}3@db`, `ghp_${key}${key}`] }],
    ["users/me/tokens", { json: { sha1: `${key}abc` } }],
    ["login", { body: `${key}abc\n` }],
  ])("of the response of /%s: %j", async (path, reply) => {
    const run = (client) =>
      client
        .request(...path.split("/"))
        .post()
        .fetchResponse();
    const { legible } = await recordAndReplay(await serve(() => reply), run);
    expect(legible.replaceAll("\0", "")).not.toMatch(traces);
    expect(legible).not.toMatch(/set-cookie/i);
  });

  test("of a value that only a later call shows to be one, and the flow is replayed", async () => {
    const server = await serveInTurn({ headers: { "set-cookie": `s=${key}2` }, json: { ticket: key } }, { json: "me" });
    async function run(client) {
      const { ticket } = await jsonOf(client.request("start").post().json(login));
      return jsonOf(client.request("me", ticket).use(bearer(ticket)));
    }
    const { replayed, legible } = await recordAndReplay(server, run, { middleware: () => [cookies()] });
    expect(replayed).toBe("me");
    expect(legible).not.toMatch(traces);
  });

  test("of oauth2(), which gets a masked token on replay", async () => {
    const issuer = await serve(() => ({ json: { access_token: key, token_type: "Bearer" } }));
    const middleware = () => [oauth2({ tokenUrl: issuer.url, clientId: "a", clientSecret: secret })];
    const run = (client) => jsonOf(client.request());
    const { replayed, legible } = await recordAndReplay(await echoing(), run, { middleware });
    expect([replayed.count, issuer.seen.length]).toEqual([1, 1]);
    expect(legible).not.toMatch(traces);
  });

  test("of a value that it was told of", async () => {
    const run = (client) =>
      jsonOf(
        client
          .request(secret)
          .post()
          .json({ note: `a ${secret}` }),
      );
    expect((await recordAndReplay(await echoing(), run, { options: { secrets: [secret] } })).legible).not.toMatch(
      traces,
    );
  });

  test("and keeps all else as it was", async () => {
    const body = `{ "id": 9007199254740993, "max_tokens": 5, "token_type": "Bearer", "nextPageToken": "p2", "author": "a",
      "key": "PROJ-1", "has_password": true, "password": null, "password_changed_at": "2026", "a": "\\u00e9\\/" }`;
    const run = (client) => jsonOf(client.request().post().json({ password: "author" }));
    const { entries } = await recordAndReplay(await serve(() => ({ body })), run);
    expect(entries[0].response.content.text).toBe(body);
  });

  test("and its masked links lead to the next page", async () => {
    const server = await serve(({ url }) => ({
      headers: url.includes("page") ? {} : { link: `<?page=2&api_key=${key}>; rel="next"` },
      json: [url.includes("page")],
    }));
    const list = (client) => client.request().receive().asJson(200);
    const run = (client) => collect(paginate(list(client), { items: (page) => page, next: nextLink() }));
    const middleware = () => [apiKey({ in: "query", name: "api_key", value: key })];
    expect((await recordAndReplay(server, run, { middleware })).replayed).toEqual([false, true]);
  });
});

describe("replay", () => {
  const entry = (method, path, text, postData) => ({
    request: { method, url: `https://api.test${path}`, postData },
    response: { status: 200, headers: [{ name: "Content-Encoding", value: "br" }], content: { text } },
  });
  function open(...entries) {
    const api = fakeApi().replay({ log: { entries } });
    const client = new RestClient({ baseUrl: "https://api.test", transport: api.transport });
    return { api, at: (...path) => client.request(...path).receiveText(200) };
  }

  test("gives equal calls their responses in order, and the last one stays", async () => {
    const { api, at } = open(entry("GET", "/a", "1"), entry("GET", "/b", "b"), entry("GET", "/a", "2"));
    const bodies = [await at("a").fetchValue(), await at("a").fetchValue(), await at("a").fetchValue()];
    expect(bodies).toEqual(["1", "2", "2"]);
    expect(() => api.assertAllUsed()).toThrow("GET https://api.test/b (never called)");
    api.on("GET", "/a").reply(200, "mine");
    expect(await at("a").fetchValue()).toBe("mine");
  });

  test("matches a query, JSON and a form in any order and spelling", async () => {
    const { at } = open(
      entry("GET", "/%61?b=1+2&a=1", "query"),
      entry("POST", "/", "other", { mimeType: "application/json", text: '{"a":2,"b":[1]}' }),
      entry("POST", "/", "JSON", { mimeType: "application/json", text: '{ "b": [1], "a": 1 }' }),
      entry("POST", "/", "form", { mimeType: "application/x-www-form-urlencoded", text: "b=1+2&a=1" }),
    );
    const fields = { a: 1, b: "1 2" };
    const requests = [
      at("a").query(fields),
      at()
        .post()
        .json({ a: 1, b: [1] }),
      at().post().form(fields),
    ];
    expect(await Promise.all(requests.map((request) => request.fetchValue()))).toEqual(["query", "JSON", "form"]);
  });

  test.each([
    ["method", (at) => at("a").query({ k: "x" }).put().json({ a: "b1c" })],
    ["URL", (at) => at("b").query({ k: "x" }).post().json({ a: "b1c" })],
    ["query", (at) => at("a").post().json({ a: "b1c" })],
    ["body", (at) => at("a").query({ k: "x" }).post().json({ a: "b1" })],
    ["body", (at) => at("a").query({ k: "x" }).post().json({ a: "b1c", d: 1 })],
    ["body", (at) => at("a").query({ k: "x" }).post()],
  ])("names the %s as what differs", async (part, build) => {
    const { at } = open(entry("POST", "/a?k=***", "", { mimeType: "application/json", text: '{"a":"b***c"}' }));
    expect((await failure(build(at).fetch(), "usage")).message).toContain(`(differs in: ${part})`);
  });

  test("rejects what is no recording at once", async () => {
    expect((await failure(() => fakeApi().replay({}), "decode")).message).toContain("log is missing");
  });
});

test("a value is masked where its object gives it a credential's name", async () => {
  const env = [
    { name: "DB_PASSWORD", value: "hunter-two" },
    { value: "unnamed" },
    { Key: "apiKey", Value: "open-sesame" },
    { name: "REGION", value: "north" },
  ];
  const server = await serve(({ text }) => ({ json: JSON.parse(text) }));
  const { replayed, legible } = await recordAndReplay(server, (client) => jsonOf(client.request().postJson(env)));
  expect(replayed.map((each) => each.value ?? each.Value)).toEqual(["***", "unnamed", "***", "north"]);
  expect(legible).not.toMatch(/hunter-two|open-sesame/);
});
