import { HttpResponse, RestClient, retry, throttle } from "restface";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { failure } from "../../support/server.js";

const now = Date.UTC(2031, 2, 2, 12);
beforeEach(() => vi.useFakeTimers({ now }));
afterEach(() => vi.useRealTimers());

/** Makes calls whose first attempt ends in `rejection`, and returns when each came back, in milliseconds. */
async function returnTimes(rejection, middleware, calls = 1) {
  const times = [];
  const rejected = new Set();
  async function send(request) {
    if (rejected.has(request.url)) {
      times.push(Date.now() - now);
      return new HttpResponse(request, { status: 200 });
    }
    rejected.add(request.url);
    if (rejection instanceof Error) throw rejection;
    return new HttpResponse(request, { status: rejection.status ?? 429, headers: rejection });
  }
  const call = (_, index) =>
    new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware: middleware() })
      .request(index)
      .fetch();
  await Promise.all([Promise.all(Array.from({ length: calls }, call)), vi.runAllTimersAsync()]);
  return times;
}

describe("200 calls that are told one Retry-After", () => {
  const shared = [retry(), throttle({ concurrency: 20 })];
  test.each([
    ["through one retry and a throttle", () => shared],
    ["each through a retry of its own", () => [retry({ delay: 0 })]],
  ])("come back spread out, and none early: %s", async (_, middleware) => {
    const times = await returnTimes({ "retry-after": "2" }, middleware, 200);
    expect(times).toHaveLength(200);
    expect(Math.min(...times)).toBe(2000);
    expect(Math.max(...times)).toBeLessThan(3000);
    expect(new Set(times.map((time) => Math.floor(time / 200))).size).toBe(5);
  });

  test("are not spread past their deadline", async () => {
    const times = await returnTimes({ "retry-after": "2" }, () => [retry({ deadline: 2100 })], 200);
    expect([times.length, Math.max(...times) < 2100]).toEqual([200, true]);
  });

  test("each announce the wait that they then keep", async () => {
    const delays = [];
    const policy = retry({ onRetry: ({ delay }) => delays.push(delay) });
    const times = await returnTimes({ "retry-after": "2" }, () => [policy], 200);
    expect(times).toEqual(delays.sort((a, b) => a - b));
  });
});

test.each([
  ["an hour behind", "Sun, 02 Mar 2031 11:00:00 GMT", "Sun, 02 Mar 2031 11:00:07 GMT", 7000],
  ["an hour ahead", "Sun, 02 Mar 2031 13:00:00 GMT", "Sun, 02 Mar 2031 13:00:07 GMT", 7000],
  ["not shown", undefined, "Sun, 02 Mar 2031 12:00:07 GMT", 7000],
  ["senseless", "today", "Sun, 02 Mar 2031 12:00:07 GMT", 7000],
  ["past the date", "Sun, 02 Mar 2031 12:00:09 GMT", "Sun, 02 Mar 2031 12:00:07 GMT", 50],
  ["in RFC 850's form", "Sunday, 02-Mar-31 11:00:00 GMT", "SUNDAY, 02-MAR-31 11:00:07 GMT", 7000],
  ["in asctime's form", "Sun, 02 Mar 2031 11:00:00 GMT", "Sun Mar  2 11:00:07 2031", 7000],
  ["in another zone", "Sun, 02 Mar 2031 11:00:00 GMT", "Sun, 2 Mar 2031 12:30:07 +0130", 7000],
  ["in no real month", undefined, "Sun, 02 Xyz 2031 12:00:07 GMT", 50],
])("a Retry-After date counts from the server's clock, which is %s", async (_, date, retryAfter, expected) => {
  expect(await returnTimes({ date, "retry-after": retryAfter }, () => [retry({ delay: 50 })])).toEqual([expected]);
});

describe("a delay function", () => {
  const untilReset = () => [
    retry({ delay: (_, { response }) => Number(response?.header("x-ratelimit-reset")) * 1000 - Date.now() }),
  ];

  test.each([
    ["waits for the time in a header", { "x-ratelimit-reset": `${now / 1000 + 90}` }, [90_000]],
    ["does not wait for a time that has passed", { "x-ratelimit-reset": `${now / 1000 - 90}` }, [0]],
    ["yields to Retry-After", { "x-ratelimit-reset": `${now / 1000 + 90}`, "retry-after": "3" }, [3000]],
    ["gives up on a wait that no timer can hold", { "x-ratelimit-reset": `${now}` }, []],
  ])("%s", async (_, headers, expected) => {
    expect(await returnTimes(headers, untilReset)).toEqual(expected);
  });

  test.each([Number.NaN, undefined])("that returns %s leaves the default", async (value) => {
    const [time] = await returnTimes({}, () => [retry({ delay: () => value })]);
    expect(time >= 150 && time <= 300).toBe(true);
  });

  test("gets the error of an attempt that had no response, and may be async", async () => {
    const delay = async (attempt, { response, error }) => (!response && error.code === "network" ? attempt * 70 : 1);
    expect(await returnTimes(new Error("reset"), () => [retry({ delay })])).toEqual([70]);
  });

  test("that returns a header's text is a usage error", async () => {
    const error = await failure(
      returnTimes({}, () => [retry({ delay: () => "5" })]),
      "usage",
    );
    expect(error.message).toContain("delay function");
  });
});

describe("without Retry-After", () => {
  const seconds = now / 1000;
  const waitFor = (headers, policy) => returnTimes(headers, () => [retry({ delay: 50, ...policy })]);

  test.each([
    [{ ratelimit: '"default";r=0;t=7' }, 7000],
    [{ ratelimit: '"burst, a;r=0;t=1";r=0;t=2, "hour"; r=0; t=7; pk=:YQ==:, "day";r=9;t=900' }, 7000],
    [{ ratelimit: "limit=100, remaining=0, reset=7" }, 7000],
    [{ "RateLimit-Reset": "7" }, 7000],
    [{ "ratelimit-reset": `${seconds + 7}`, "ratelimit-resettime": "Sun, 02 Mar 2031 12:00:07 GMT" }, 7000],
    [{ "x-ratelimit-reset": "7", "x-ratelimit-remaining": "0.0" }, 7000],
    [{ "x-ratelimit-reset": `${seconds + 7}` }, 7000],
    [{ "x-ratelimit-reset": `${seconds + 7.25}` }, 7250],
    [{ "x-ratelimit-reset": `${now + 7250}` }, 7250],
    [{ "x-ratelimit-reset": "2031-03-02T12:00:07.250Z" }, 7250],
    [{ "x-ratelimit-reset": "2031-03-02T13:01+01:00" }, 60_000],
    [{ "x-ratelimit-reset": "2031-03-02 12:00:07" }, 7000],
    [{ "x-ratelimit-reset": "Sun, 02 Mar 2031 12:00:07 GMT" }, 7000],
    [{ "x-ratelimit-reset": `${seconds - 3593}`, date: "Sun, 02 Mar 2031 11:00:00 GMT" }, 7000],
    [{ "x-ratelimit-reset": `${seconds + 3607}`, date: "Sun, 02 Mar 2031 13:00:00 GMT" }, 7000],
    [{ "x-ratelimit-reset": `${seconds + 40}`, "x-ratelimit-reset-after": "0.25" }, 250],
    [{ "x-ratelimit-reset": "7, 86400", "x-ratelimit-remaining": "0, 900" }, 7000],
    [{ "x-ratelimit-reset-ms": "7250" }, 7250],
    [{ "x-rate-limit-reset": `${seconds + 7}`, "x-rate-limit-remaining": "0" }, 7000],
    [{ "x-ratelimit-reset-requests": "0m7.25s", "x-ratelimit-remaining-requests": "0" }, 7250],
    [
      {
        "x-ratelimit-reset-requests": "6m0s",
        "x-ratelimit-remaining-requests": "59",
        "x-ratelimit-reset-tokens": "120ms",
        "x-ratelimit-remaining-tokens": "0",
      },
      120,
    ],
    [{ "acme-ratelimit-requests-reset": "2031-03-02T12:00:07Z", "acme-ratelimit-requests-remaining": "0" }, 7000],
    [{ "x-ratelimit-reset": "2031-03-02 12:00:07 UTC" }, 7000],
    [{ "x-ratelimit-reset": "7", "x-ratelimit-remaining": "0", "x-ratelimit-reset-day": "50000" }, 7000],
    [{ "x-ratelimit-reset": "7", "retry-after": "2" }, 2000],
    [{ "x-ratelimit-reset": "3000", "x-ratelimit-remaining": "4999" }, 50],
    [{ "x-ratelimit-reset": `${seconds - 7}` }, 50],
    [{ "x-ratelimit-reset": "0" }, 50],
    [{ "x-ratelimit-reset": "-7" }, 50],
    [{ "x-ratelimit-reset": "soon 7" }, 50],
    [{ "x-password-reset": "7" }, 50],
  ])("a 429 with %j waits %i ms", async (headers, expected) => {
    expect(await waitFor(headers)).toEqual([expected]);
  });

  test.each([
    [503, "0", 50],
    [403, "0", 7000],
    [403, undefined, 50],
  ])("a %i with %s remaining waits %i ms", async (status, remaining, expected) => {
    const headers = { status, "x-ratelimit-reset": "7", "x-ratelimit-remaining": remaining };
    expect(await waitFor(headers, { statuses: [403, 503] })).toEqual([expected]);
  });

  test("a reset past maxRetryAfter or the deadline returns the response", async () => {
    expect(await waitFor({ "ratelimit-reset": "61" })).toEqual([]);
    expect(await waitFor({ "ratelimit-reset": "7" }, { deadline: 5000 })).toEqual([]);
    expect(await waitFor({ "ratelimit-reset": "61" }, { maxRetryAfter: 61_000 })).toEqual([61_000]);
  });

  test.each([
    [20, 20],
    [undefined, 7000],
  ])("a delay function that returns %s makes the wait %i ms", async (value, expected) => {
    expect(await waitFor({ "ratelimit-reset": "7" }, { delay: () => value })).toEqual([expected]);
  });
});
