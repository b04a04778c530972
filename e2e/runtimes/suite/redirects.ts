import { apiKey, bearer, fetchTransport, logging } from "restface";
import { equal, failure, includes } from "./assertions.js";
import { allBut, browsers, outsideBrowsers, test, testOn } from "./runner.js";
import { redirectTo, stub, stubAway } from "./stub.js";

const credentials = { middleware: [bearer("a-token"), apiKey({ in: "header", name: "x-api-key", value: "a-key" })] };

for (const [status, method, body] of [
  [302, "GET", ""],
  [303, "GET", ""],
  [307, "POST", "[1]"],
  [308, "POST", "[1]"],
] as const) {
  test(`a POST that gets ${status} goes on as a ${method}, and the response has the final URL`, async () => {
    const target = await stub();
    const server = await stub(redirectTo(`../stubs/${target.id}`, status));
    const [response] = await server.request().postJson([1]).fetch();
    const seen = await target.last();
    equal([response.url, seen.method, seen.body], [target.url, method, body]);
  });
}

testOn(outsideBrowsers, "a 301 to a POST is the outcome", async () => {
  const server = await stub(redirectTo((await stub()).url, 301));
  const [response] = await server.request().postJson([1]).fetch();
  equal(response.status, 301);
});

test("a Location in raw UTF-8 is followed", async () => {
  const target = await stub();
  const server = await stub(redirectTo(`${target.url}/\xc3\xa9`));
  await server.request().fetch();
  equal((await target.last()).path, "/%C3%A9");
});

test("credentials follow a redirect within their origin", async () => {
  const target = await stub();
  const server = await stub(redirectTo(target.url));
  await server.request(credentials).fetch();
  const { headers } = await target.last();
  equal([headers.authorization, headers["x-api-key"]], ["Bearer a-token", "a-key"]);
});

test("credentials do not follow a link to another origin", async () => {
  const [server, foreign] = [await stub(), await stubAway()];
  await server
    .request(credentials)
    .url((url) => url.resolve(foreign.url))
    .fetch();
  const { headers } = await foreign.last();
  equal([headers.authorization, headers["x-api-key"]], [undefined, undefined]);
});

testOn(outsideBrowsers, "credentials do not follow a redirect to another origin", async () => {
  const foreign = await stubAway();
  const server = await stub(redirectTo(foreign.url));
  await server.request(credentials).fetch();
  const { headers } = await foreign.last();
  equal([headers.authorization, headers["x-api-key"]], [undefined, undefined]);
});

testOn(browsers, "a redirect to another origin loses Authorization, but keeps any other header", async () => {
  const foreign = await stubAway();
  const server = await stub(redirectTo(foreign.url));
  await server.request(credentials).fetch();
  const { headers } = await foreign.last();
  equal([headers.authorization, headers["x-api-key"]], [undefined, "a-key"]);
});

testOn(
  allBut("workerd"),
  'with redirect: "error", a redirect is a network error and the other origin sees nothing',
  async () => {
    const foreign = await stubAway();
    const server = await stub({ body: "direct" }, redirectTo(foreign.url));
    const request = server.request({ ...credentials, transport: fetchTransport({ init: { redirect: "error" } }) });
    equal(await request.receiveText(200).fetchValue(), "direct");
    await failure(request.fetch(), "network");
    equal(await foreign.seen(), []);
  },
);

testOn(["workerd"], 'redirect: "error" is unsupported, and the error names the compatibility flag for it', async () => {
  const server = await stub();
  const request = server.request({ transport: fetchTransport({ init: { redirect: "error" } }) });
  includes((await failure(request.fetch(), "network")).message, "fetch_redirect_error");
});

testOn(browsers, "another origin gets no header after a redirect if it rejects the preflight", async () => {
  const foreign = await stubAway({ cors: false });
  const server = await stub(redirectTo(foreign.url));
  await failure(server.request(credentials).fetch(), "network");
  equal(
    (await foreign.seen()).map(({ method, headers }) => [method, headers["x-api-key"]]),
    [["OPTIONS", undefined]],
  );
});

for (const [runtimes, name, authorization] of [
  [outsideBrowsers, "Authorization follows a redirect to a trusted origin", "Bearer a-token"],
  [browsers, "Authorization does not follow a redirect even to a trusted origin", undefined],
] as const) {
  testOn(runtimes, name, async () => {
    const other = await stubAway();
    const server = await stub(redirectTo(other.url));
    await server.request({ ...credentials, trustedOrigins: [new URL(other.url).origin] }).fetch();
    equal((await other.last()).headers.authorization, authorization);
  });
}

for (const [runtimes, name, expected] of [
  [outsideBrowsers, "middleware sees every hop", [302, 200]],
  [browsers, "middleware sees only the last hop's response", [200]],
] as const) {
  testOn(runtimes, name, async () => {
    const server = await stub(redirectTo("?moved"), {});
    const statuses: unknown[] = [];
    await server.request({ middleware: [logging(({ status }) => statuses.push(status))] }).fetch();
    equal(statuses, expected);
  });
}

for (const [runtimes, name, status] of [
  [outsideBrowsers, "a declared redirect is an outcome", 302],
  [browsers, "a declared redirect is followed all the same", 200],
] as const) {
  testOn(runtimes, name, async () => {
    const server = await stub(redirectTo("?moved"), {});
    equal((await server.request().receiveNoContent(200, 302).fetchResource()).status, status);
  });
}

for (const [runtimes, name, code, requests] of [
  [outsideBrowsers, "a loop ends at maxRedirects with a limit error", "limit", 3],
  [browsers, "a loop ends at the browser's limit with a network error", "network", 21],
] as const) {
  testOn(runtimes, name, async () => {
    const server = await stub(redirectTo("?again"));
    await failure(server.request({ maxRedirects: 2 }).fetch(), code);
    equal((await server.seen()).length, requests);
  });
}

testOn(browsers, 'with redirect: "manual", the hidden redirect is a network error', async () => {
  const server = await stub(redirectTo("?moved"), {});
  await failure(server.request({ transport: fetchTransport({ init: { redirect: "manual" } }) }).fetch(), "network");
  equal((await server.seen()).length, 1);
});
