// The entries that stand on an optional package. Each is loaded when its check runs, so it fails alone.
import { equal } from "../../runtimes/suite/assertions.js";
import { check, client, unique } from "./check.js";

for (const [name, load, value] of [
  ["restface/xml", async () => (await import("restface/xml")).xml(), { note: { "@id": "1", to: ["é", "<b>"] } }],
  ["restface/yaml", async () => (await import("restface/yaml")).yaml(), { id: BigInt("9007199254740993"), a: ["no"] }],
  ["restface/bson", async () => (await import("restface/bson")).bson(), { id: BigInt("9007199254740993"), a: ["é"] }],
] as const) {
  check(name, async () => {
    const format = await load();
    equal(await client().request("mirror").put().body(format, value).receive().as(format, 200).fetchValue(), value);
  });
}

check("restface/cache", async () => {
  const { cache } = await import("restface/cache");
  const request = client().request("fresh").query(unique()).use(cache()).receive().asJson(200);
  equal([await request.fetchValue(), await request.fetchValue()], [1, 1]);
});

check("restface/cookies", async () => {
  const { cookies, loadCookies, saveCookies } = await import("restface/cookies");
  const { CookieJar } = await import("tough-cookie");
  const jar = new CookieJar();
  await client().request("login").use(cookies(jar)).fetch();
  const restored = cookies(await loadCookies(await saveCookies(jar)));
  equal((await client().echo().use(restored).fetchValue()).headers.cookie, "session=1");
});

check("restface/otel", async () => {
  const { tracing } = await import("restface/otel");
  const { INVALID_SPAN_CONTEXT, trace } = await import("@opentelemetry/api");
  const started: string[] = [];
  function startSpan(name: string) {
    started.push(name);
    return trace.wrapSpanContext(INVALID_SPAN_CONTEXT);
  }
  trace.setGlobalTracerProvider({ getTracer: () => ({ startSpan }) });
  try {
    await client().echo().use(tracing()).fetchValue();
  } finally {
    trace.disable();
  }
  equal(
    started.map((name) => name.split(" ")[0]),
    ["POST"],
  );
});
