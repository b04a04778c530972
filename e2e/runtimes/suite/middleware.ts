import { basic, bearer, nextCursor, nextLink, oauth2, paginate, retry, throttle } from "restface";
import * as z from "zod";
import { equal } from "./assertions.js";
import { test } from "./runner.js";
import { stub } from "./stub.js";

// Made as the module loads, where a worker forbids timers, random values and I/O.
const resilient = [retry({ delay: 1, idempotencyKey: true }), throttle({ concurrency: 1 })];

test("retry outlasts a 503 and a truncated body, with the same body and idempotency key", async () => {
  const server = await stub({ status: 503 }, { body: "do", ending: "truncated" }, { body: "done" });
  equal(await server.request({ middleware: resilient }).postJson([1]).receiveText(200).fetchValue(), "done");
  const attempts = (await server.seen()).map(({ body, headers }) => [body, headers["idempotency-key"] ?? "no key"]);
  equal(attempts, Array(3).fill(["[1]", (await server.last()).headers["idempotency-key"]]));
});

test("bearer renews its token on a 401, and replays the request", async () => {
  const server = await stub({ status: 401, headers: { "www-authenticate": "Bearer" } }, {});
  let logins = 0;
  const [response] = await server.request({ middleware: [bearer(async () => `token-${++logins}`)] }).fetch();
  equal(response.status, 200);
  equal(
    (await server.seen()).map(({ headers }) => headers.authorization),
    ["Bearer token-1", "Bearer token-2"],
  );
});

test("basic sends its password in UTF-8", async () => {
  const server = await stub();
  await server.request({ middleware: [basic("me", "é€")] }).fetch();
  equal((await server.last()).headers.authorization, "Basic bWU6w6nigqw=");
});

test("oauth2 fetches one token for calls that start together", async () => {
  const issuer = await stub({ body: '{"access_token":"a-token","token_type":"Bearer","expires_in":3600}' });
  const server = await stub();
  const request = server.request({ middleware: [oauth2({ tokenUrl: issuer.url, clientId: "id", clientSecret: "s" })] });
  await Promise.all([request.fetch(), request.fetch()]);
  equal(
    (await issuer.seen()).map(({ body }) => body),
    ["grant_type=client_credentials"],
  );
  equal((await server.last()).headers.authorization, "Bearer a-token");
});

test("paginate follows the Link header", async () => {
  const server = await stub({ body: "[1,2]", headers: { link: '<?page=2>; rel="next"' } }, { body: "[3]" });
  const request = server.request().receive(z.array(z.number())).asJson(200);
  equal(await paginate(request, { items: (page) => page, next: nextLink() }).toArray(), [1, 2, 3]);
  equal((await server.last()).path, "?page=2");
});

test("paginate follows a cursor in the body", async () => {
  const server = await stub({ body: '{"rows":[1],"next":"a+b"}' }, { body: '{"rows":[2],"next":null}' });
  const request = server.request().receive<{ rows: number[]; next: string | null }>().asJson(200);
  const rows = paginate(request, { items: (page) => page.rows, next: nextCursor("after", (page) => page.next) });
  equal(await rows.toArray(), [1, 2]);
  equal((await server.last()).path, "?after=a%2Bb");
});
