import fc from "fast-check";
import { throttle } from "restface";
import { expect, test, vi } from "vitest";
import { burst, fakeServer, mostWithin, useFakeClock } from "../../support/fake-clock.js";
import { failure, seeded } from "../../support/server.js";

useFakeClock();

test("a named throttle adds to the others, and is replaced or removed by its name", async () => {
  const { client, times } = fakeServer();
  const request = client(throttle({ limit: 2 }), throttle({ name: "tenant", limit: 1 })).request();
  await burst(request.use(throttle({ name: "tenant", limit: 30 })), 3);
  await burst(request.without("throttle:tenant").without("throttle"), 3);
  expect(times()).toEqual([0, 0, 1000, 1010, 1010, 1010]);
});

test("every limit holds at the server, and each tenant keeps its order, however the throttles are listed", () => {
  const tenant = fc.record({ limit: fc.integer({ min: 1, max: 6 }), calls: fc.nat(12), isFirst: fc.boolean() });
  return fc.assert(
    fc.asyncProperty(fc.array(tenant, { maxLength: 4 }), async (tenants) => {
      const { client, seen, times } = fakeServer();
      const shared = throttle({ limit: 5, concurrency: 3 });
      const calls = tenants.flatMap(({ limit, calls, isFirst }, id) => {
        const own = throttle({ name: "tenant", limit, interval: 700 });
        const request = client(...(isFirst ? [own, shared] : [shared, own])).request(id);
        return Array.from({ length: calls }, (_, index) => request.header("index", index).fetch());
      });
      await Promise.all([...calls, vi.runAllTimersAsync()]);
      expect(mostWithin(times(), 1000)).toBeLessThanOrEqual(5);
      expect(mostWithin(times(), 10)).toBeLessThanOrEqual(3);
      for (const [id, { limit, calls }] of tenants.entries()) {
        expect(mostWithin(times(`/${id}`), 700)).toBeLessThanOrEqual(limit);
        const order = seen.filter(({ path }) => path === `/${id}`).map(({ headers }) => Number(headers.index));
        expect(order).toEqual([...Array(calls).keys()]);
      }
    }),
    { ...seeded, numRuns: 50 },
  );
});

test("a tenant that waits for its own limit holds no place in the shared one", async () => {
  const { client, times } = fakeServer();
  const api = client(throttle({ concurrency: 1 }));
  const slow = api.request("slow").use(throttle({ name: "tenant", limit: 1 }));
  await Promise.all([burst(slow, 3), burst(api.request("other"), 2)]);
  expect([times("/slow"), times("/other")]).toEqual([
    [0, 1000, 2000],
    [10, 20],
  ]);
});

test.each([
  ["copied under another name", (inner) => ({ ...inner, name: "copy" })],
  ["wrapped", (inner) => ({ name: "wrapper", handle: (request, next) => inner.handle(request, next) })],
])("a throttle that is %s counts each request once", async (_, change) => {
  const { client, times } = fakeServer();
  await burst(client(throttle({ limit: 9 }), change(throttle({ limit: 2 }))).request(), 3);
  expect(times()).toEqual([0, 0, 1000]);
});

test("each bucket has the limits to itself, and keeps them while idle buckets are dropped", async () => {
  const { client, times } = fakeServer();
  const api = client(throttle({ limit: 1, interval: 60_000, key: ({ url }) => url }));
  for (let id = 0; id < 300; id++) await burst(api.request(id), 1);
  await burst(api.request(0), 1);
  expect([times("/299"), times("/0")]).toEqual([[2990], [0, 60_000]]);
});

test("a key function that returns no string is a usage error", async () => {
  const api = fakeServer().client(throttle({ limit: 1, key: ({ headers }) => headers.tenant }));
  expect((await failure(api.request().fetch(), "usage")).message).toContain("key function");
});
