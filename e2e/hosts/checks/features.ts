// The rest of what needs no optional package.
import {
  apiKey,
  basic,
  bearer,
  compress,
  dynamic,
  endpoint,
  events,
  logging,
  match,
  nextLink,
  oauth2,
  P,
  paginate,
  parseConfig,
  RestError,
  retry,
  sign,
  throttle,
} from "restface";
import { fakeApi } from "restface/testing";
import { Todo } from "todo-sdk";
import { equal, failure, includes } from "../../runtimes/suite/assertions.js";
import { check, client, itemsOf, origin, todo, unique } from "./check.js";

check("a redirect", async () => {
  const [response, outcome] = await client().todos().get("moved").fetch();
  equal([response.url, outcome.value], [`${origin}/todos/2`, todo(2)]);
});

check("a compressed response", async () => {
  equal(await client().todos().get("compressed").fetchValue(), todo(1));
});

check("text in UTF-16", async () => {
  equal(await client().request("utf-16").receiveText(200).fetchValue(), "déjà");
});

check("a response's headers and body", async () => {
  const response = await client().todos().get(1).fetchResponse();
  equal([response.headers.get("content-type"), await response.json()], ["application/json", todo(1)]);
});

check("a date and a big integer", async () => {
  const request = client()
    .echo()
    .query({ since: new Date(0) });
  const { url, text } = await request.json({ id: BigInt("9007199254740993") }).fetchValue();
  equal([decodeURIComponent(url), text], ["/echo?since=1970-01-01T00:00:00.000Z", '{"id":9007199254740993}']);
});

check("multipart of text, JSON and bytes", async () => {
  const file = { bytes: new Uint8Array([0, 255]), filename: "a.bin", type: "image/png" };
  const request = client()
    .echo()
    .multipart({ title: "é", meta: { json: [1] }, file });
  const { parts } = await request.fetchValue();
  equal(parts, { title: "é", meta: "[1]", file: { name: "a.bin", type: "image/png", bytes: [0, 255] } });
});

check("an upload from an async iterable", async () => {
  async function* chunks() {
    yield new Uint8Array([0, 255]);
    yield new Uint8Array([128]);
  }
  equal((await client().echo().stream(chunks()).fetchValue()).bytes, [0, 255, 128]);
});

check("progress both ways", async () => {
  const loaded = { up: 0, down: 0 };
  const request = client().request("mirror").put().text("abc");
  await request.fetch({
    onUploadProgress: (progress) => (loaded.up = progress.loaded),
    onDownloadProgress: (progress) => (loaded.down = progress.loaded),
  });
  equal(loaded, { up: 3, down: 3 });
});

check("a compressed request", async () => {
  const { headers, bytes } = await client().echo().text("a".repeat(5000)).use(compress()).fetchValue();
  equal([headers["content-encoding"], bytes.slice(0, 2)], ["gzip", [0x1f, 0x8b]]);
});

check("a stream of bytes", async () => {
  const stream = await client().request("mirror").put().text("abc").receiveStream(200).fetchValue();
  equal([...(await stream.getReader().read()).value], [97, 98, 99]);
});

check("server-sent events", async () => {
  const received = await itemsOf(await client().request("events").receiveWith(events(), 200).fetchValue());
  equal(
    received.map(({ event, data }) => `${event} ${data}`),
    ["message é", "end 🌱"],
  );
});

check("pages", async () => {
  const pages = paginate(client().todos().page(), { items: (page) => page, next: nextLink() });
  equal(await pages.toArray(), [todo(1), todo(2)]);
});

check("retry, throttle and logging", async () => {
  const logged: unknown[] = [];
  const middleware = [
    retry({ delay: 1, idempotencyKey: true }),
    throttle({ concurrency: 1 }),
    logging(({ status }) => logged.push(status)),
  ];
  const request = client({ middleware }).request("flaky").query(unique()).post();
  equal([await request.receive().asJson(200).fetchValue(), logged], [2, [503, 200]]);
});

for (const [name, middleware, authorization] of [
  ["bearer", () => bearer(async () => "a-token"), "Bearer a-token"],
  ["basic", () => basic("me", "é€"), "Basic bWU6w6nigqw="],
  ["apiKey", () => apiKey({ in: "header", name: "authorization", value: "a-key" }), "a-key"],
  ["sign", () => sign(({ body }) => ({ headers: { authorization: body.join() } })), "97,98"],
  ["oauth2", () => oauth2({ tokenUrl: `${origin}/token`, clientId: "a", clientSecret: "b" }), "Bearer an-issued-token"],
] as const) {
  check(name, async () => {
    const { headers } = await client().echo().text("ab").use(middleware()).fetchValue();
    equal(headers.authorization, authorization);
  });
}

check("an error that hides a key", async () => {
  const withKey = client({ middleware: [apiKey({ in: "query", name: "appid", value: "a-secret-key" })] });
  const error = await failure(withKey.todos().get(9).fetchValue(), "status");
  equal([error instanceof RestError, error instanceof Error], [true, true]);
  includes(error.message, `GET ${origin}/todos/9`);
  equal(`${error.message} ${JSON.stringify(error)}`.includes("a-secret-key"), false);
});

check("the shortcuts", async () => {
  const configured = client(parseConfig({ baseUrl: origin, timeout: "20000" }));
  const getTodo = endpoint(configured, "GET todos/{id}", (request) => request.receive(Todo).asJson(200));
  equal(await getTodo({ id: 1 }).fetchValue(), todo(1));
  equal(await dynamic(configured).todos(2).get().receive().asJson(200).fetchValue(), todo(2));
});

check("the fake API", async () => {
  const api = fakeApi();
  const todos = client({ transport: api.transport }).todos();
  api.on(todos.get(7)).reply(200, todo(7));
  api
    .on("POST", "/todos", { json: { title: P.string } })
    .reply(({ json }) => ({ status: 201, json: { id: 8, ...json } }));
  api.on("POST", "/echo", { form: { name: "é" } }).reply(({ form }) => ({ status: 200, json: form }));

  const found = match(await todos.get(7).fetchResource()).with({ status: 200 }, ({ value }) => value);
  equal(found.run(), todo(7));
  equal(await todos.add("é").fetchValue(), { id: 8, title: "é" });
  equal(await client({ transport: api.transport }).echo().form({ name: "é" }).fetchValue(), { name: "é" });
  await failure(todos.get(1).fetch(), "usage");
  api.assertAllUsed();
});

check("a stream from the fake API", async () => {
  const api = fakeApi();
  const todos = client({ transport: api.transport }).todos();
  api.on("GET", "/todos/feed").reply({ status: 200, stream: ['{"id":1,', '"title":"é"}\n'] });
  equal(await itemsOf(await todos.feed().fetchValue()), [{ id: 1, title: "é" }]);
});
