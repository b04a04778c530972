import assert from "node:assert/strict";
import { test } from "node:test";
import { bearer, logging } from "restface";
import { cache } from "restface/cache";
import type { Target } from "./target.js";

export function testCaching({ client }: Target): void {
  /** A client with a cache, and the statuses that the server has really sent to it. */
  function cachingClient() {
    const statuses: unknown[] = [];
    return { statuses, cached: client({ middleware: [cache(), logging(({ status }) => statuses.push(status))] }) };
  }

  for (const [name, segments, expected] of [
    ["a fresh response is answered without the server", ["cache", "60"], [200]],
    ["a response with max-age=0 is fetched again", ["cache", "0"], [200, 200]],
    ["a response with an ETag is revalidated, and the 304 becomes the stored 200", ["etag", "v1"], [200, 304]],
  ] as const) {
    test(name, async () => {
      const { cached, statuses } = cachingClient();
      const request = cached.request(...segments).receiveText(200);
      assert.equal(await request.fetchValue(), await request.fetchValue());
      assert.deepEqual(statuses, expected);
    });
  }

  test("a 304 that repeats no validator still becomes the stored 200", async () => {
    const { cached, statuses } = cachingClient();
    const request = cached.request("cache").receiveText(200);
    assert.equal(await request.fetchValue(), await request.header("cache-control", "max-age=0").fetchValue());
    assert.deepEqual(statuses, [200, 304]);
  });

  test("a response that was stored for one token does not serve another", async () => {
    const { cached, statuses } = cachingClient();
    const request = cached.request("cache", 60).receive<{ headers: Record<string, string> }>().asJson(200);
    for (const token of ["first", "second", "first"]) {
      assert.equal((await request.use(bearer(token)).fetchValue()).headers.Authorization, `Bearer ${token}`);
    }
    assert.deepEqual(statuses, [200, 200]);
  });

  for (const [header, value, status] of [
    ["if-none-match", '"v1"', 304],
    ["if-match", '"v2"', 412],
  ] as const) {
    test(`a request with its own ${header} passes the cache by, and gets ${status}`, async () => {
      const request = cachingClient().cached.request("etag", "v1");
      await request.fetch();
      assert.equal((await request.header(header, value).fetchResponse()).status, status);
    });
  }
}
