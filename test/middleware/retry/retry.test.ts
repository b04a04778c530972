import { Readable } from "node:stream";
import { retry } from "restface";
import { expect, test, vi } from "vitest";
import { failure, serveInTurn } from "../../support/server.js";

const quick = { delay: 0 };
const reset = (_, res) => res.destroy();

async function attempts(policy, replies, build = (request) => request) {
  const { client, seen } = await serveInTurn(
    ...replies.map((reply) => (typeof reply === "number" ? { status: reply } : reply)),
  );
  const outcome = await build(client({ middleware: [retry(policy)] }).request()).tryFetch();
  return { seen, result: [seen.length, outcome.value?.code ?? outcome.response.status] };
}

/** The first wait that a policy announces. The call is aborted rather than waited for. */
async function firstDelay(policy, headers) {
  const controller = new AbortController();
  const { client } = await serveInTurn({ status: 503, headers });
  const middleware = [retry({ ...policy, onRetry: ({ delay }) => controller.abort(delay) })];
  return (await client({ middleware }).request().tryFetch(controller)).value.cause;
}

test.each([408, 429, 500, 502, 503, 504])(
  "%i is tried three times, and the last response is the outcome",
  async (status) => {
    expect((await attempts(quick, [status])).result).toEqual([3, status]);
  },
);

test.each([
  ["a 501", [501], (request) => request, [1, 501]],
  ["a reset", [reset, 200], (request) => request, [2, 200]],
  ["resets to the end", [reset], (request) => request, [3, "network"]],
  ["a stall, with a fresh timeout", [() => {}, 200], (request) => request.timeout(300), [2, 200]],
  ["a truncated body", [(_, res) => res.write("1", () => res.destroy()), 200], (request) => request, [2, 200]],
  ["a POST", [503], (request) => request.post(), [1, 503]],
  ["a POST with a key", [503, 200], (request) => request.post().header("Idempotency-Key", "k"), [2, 200]],
  ["a stream that is sent once", [503], (request) => request.put().stream(Readable.from(["a"])), [1, 503]],
  ["a request without it", [503], (request) => request.without("retry"), [1, 503]],
  [
    "redirects, which share the budget",
    [503, { status: 302, headers: { location: "/" } }, 503],
    (request) => request,
    [4, 503],
  ],
])("by default: %s", async (_, replies, build, expected) => {
  expect((await attempts(quick, replies, build)).result).toEqual(expected);
});

test("each policy has its own budget, and borrows from no other", async () => {
  const policies = [
    { ...quick, statuses: [429] },
    { ...quick, statuses: [429, "5xx"] },
  ];
  expect((await attempts(policies, [429, 429, 503, 503, 200])).result).toEqual([5, 200]);
  expect((await attempts(policies, [429])).result).toEqual([3, 429]);
});

test("a function decides by the response, and undefined leaves it to the statuses", async () => {
  const when = async ({ response }) => ({ again: true, never: false })[await response.text()];
  expect(
    (await attempts({ ...quick, retries: 5, when }, [{ body: "again" }, 503, { status: 503, body: "never" }])).result,
  ).toEqual([3, 503]);
});

test("one generated key and the same body serve all attempts of a call, and of no other", async () => {
  const { client, seen } = await serveInTurn({ status: 503 }, {});
  const request = client({ middleware: [retry({ ...quick, idempotencyKey: true })] })
    .request()
    .post()
    .stream(() => Readable.from(["a", "b"]));
  await request.fetch();
  await request.fetch();
  const [first, second, third] = seen.map(({ headers }) => headers["idempotency-key"]);
  expect([first === second, first === third, first.length]).toEqual([true, false, 36]);
  expect(seen.map(({ text }) => text)).toEqual(["ab", "ab", "ab"]);
});

test("a key that a foreign origin never sees does not make a POST safe to repeat", async () => {
  const foreign = await serveInTurn({ status: 503 });
  await attempts({ ...quick, idempotencyKey: true }, [{ status: 307, headers: { location: foreign.url } }], (request) =>
    request.post(),
  );
  expect(foreign.seen).toHaveLength(1);
});

test("the default wait doubles from 300 ms to 8 s, less up to half as jitter", async () => {
  const delays = [];
  const real = globalThis.setTimeout;
  const spy = vi
    .spyOn(globalThis, "setTimeout")
    .mockImplementation((run, ms, ...rest) => real(run, ms === delays.at(-1) ? 0 : ms, ...rest));
  await attempts({ retries: 8, onRetry: ({ delay }) => delays.push(delay) }, [503]).finally(() => spy.mockRestore());
  const shares = [300, 600, 1200, 2400, 4800, 8000, 8000, 8000].map((most, index) => delays[index] / most);
  expect(shares.every((share) => share >= 0.5 && share <= 1)).toBe(true);
  expect(new Set(shares).size).toBeGreaterThan(1);
});

test.each([
  [undefined, 20_000],
  ["7", 7000],
  ["0", 0],
  ["60", 60_000],
  ["61", undefined],
  ["-5", 20_000],
  ["soon", 20_000],
  ["1 2", 20_000],
  ["Thu, 01 Jan 1970 00:00:00 GMT", 20_000],
])("with a delay of 20 s, Retry-After %s waits %s", async (value, expected) => {
  expect(await firstDelay({ delay: (attempt) => attempt * 20_000 }, value && { "retry-after": value })).toBe(expected);
});

test("Retry-After may be a date, and its limit is a setting", async () => {
  const headers = { "retry-after": new Date(Date.now() + 600_000).toUTCString() };
  expect(await firstDelay({}, headers)).toBeUndefined();
  expect((await firstDelay({ maxRetryAfter: Infinity }, headers)) / 600_000).toBeCloseTo(1, 1);
});

test("a deadline forbids a wait that would pass it, and cuts an attempt short", async () => {
  expect((await attempts({ delay: 20_000, deadline: 10_000 }, [503])).result).toEqual([1, 503]);
  const { result } = await attempts({ delay: 50, deadline: 300 }, [() => {}], (request) => request.timeout(Infinity));
  expect(result).toEqual([1, "timeout"]);
});

test.each([{ retries: -1 }, { delay: "1s" }, { limit: 3 }, { statuses: ["fail"] }, 3])(
  "the policy %j throws at once",
  (policy) => failure(() => retry(policy), "usage"),
);

test("a generated idempotency key is a version 4 UUID, also where crypto.randomUUID is missing", async () => {
  const { client, seen } = await serveInTurn({});
  const missing = vi.spyOn(crypto, "randomUUID").mockImplementation(() => expect.unreachable());
  await client({ middleware: [retry({ idempotencyKey: true })] })
    .request()
    .post()
    .fetch();
  missing.mockRestore();
  expect(seen[0].headers["idempotency-key"]).toMatch(
    /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
  );
});
