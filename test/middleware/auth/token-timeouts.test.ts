import { bearer, oauth2, RestClient, retry } from "restface";
import { describe, expect, test, vi } from "vitest";
import { fakeServer, pause, useFakeClock } from "../../support/fake-clock.js";
import { failure } from "../../support/server.js";

useFakeClock();

/** The token requests take these times in turn. Each rotates the refresh token, and a spent one is invalid. */
function setUp(options, delays, ...middleware) {
  let issued = 0;
  const server = fakeServer(({ url, body }) => {
    if (!url.endsWith("/token")) return {};
    const sent = new URLSearchParams(`${Buffer.from(body)}`).get("refresh_token");
    if (sent && sent !== `r${issued}`) return { status: 400, body: "error=invalid_grant" };
    return { delay: delays[issued++] ?? 10, body: `access_token=a&expires_in=600&refresh_token=r${issued}` };
  });
  const auth = oauth2({ tokenUrl: "http://api.test/token", clientId: "id", ...options });
  return { request: server.client(...middleware, auth).request(), asked: () => server.times("/token") };
}

/** How each call has ended, and when. */
async function ends(...calls) {
  const timed = calls.map(async (call) => `${(await call).value?.code ?? "ok"} at ${Date.now()}`);
  return (await Promise.all([Promise.all(timed), vi.runAllTimersAsync()]))[0];
}

describe.each([{ clientSecret: "s3cret" }, { refreshToken: "r0" }])("with %j", (options) => {
  test.each([
    [
      [50, 30_000],
      ["auth at 50", "ok at 210"],
    ],
    [
      [30_000, 50],
      ["ok at 210", "auth at 50"],
    ],
    [
      [50, Infinity],
      ["auth at 50", "ok at 210"],
    ],
  ])("calls with the timeouts %s share one token request, and each keeps its own", async (timeouts, expected) => {
    const { request, asked } = setUp(options, [200]);
    expect([await ends(...timeouts.map((time) => request.timeout(time).tryFetch())), asked()]).toEqual([expected, [0]]);
  });

  test("a call that joins later keeps the token request going", async () => {
    const { request } = setUp(options, [200]);
    const later = pause(40).then(() => request.tryFetch());
    expect(await ends(request.timeout(50).tryFetch(), later)).toEqual(["auth at 50", "ok at 210"]);
  });

  test("a call without a timeout does not keep the others on a request that hangs", async () => {
    const { request } = setUp(options, [1e9]);
    const calls = [request.timeout(Infinity).tryFetch(), request.tryFetch()];
    expect(await ends(...calls)).toEqual(["auth at 30000", "auth at 30000"]);
  });
});

test("a token request that outlasts every call's timeout is retried for all, and the delay does not count", async () => {
  const { request, asked } = setUp({ clientSecret: "s3cret" }, [1e9], retry({ delay: 1000 }));
  const calls = [1, 2].map(() => request.timeout(300).tryFetch());
  expect([await ends(...calls), asked()]).toEqual([
    ["ok at 1320", "ok at 1320"],
    [0, 1300],
  ]);
});

describe.each([
  ["its timeout", (request) => request.timeout(50).tryFetch()],
  ["a retry's deadline", (request) => request.use(retry({ deadline: 50 })).tryFetch()],
  [
    "an abort",
    (request) => {
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 50);
      return request.tryFetch(controller);
    },
  ],
])("when the only call leaves a slow refresh for %s", (_, leave) => {
  test.each([100, 20_000])("a call at %i gets its token, and the rotated refresh token is kept", async (time) => {
    const onRefreshToken = vi.fn();
    const { request, asked } = setUp({ refreshToken: "r0", onRefreshToken }, [10_000], retry());
    const later = [time, 700_000].map((delay) => pause(delay).then(() => request.tryFetch()));
    const [first, ...others] = await ends(leave(request), ...later);
    expect(first).toMatch(/^(auth|aborted) at 50$/);
    expect(others).toEqual([`ok at ${Math.max(time, 10_000) + 10}`, "ok at 700020"]);
    expect([asked(), onRefreshToken.mock.calls.flat()]).toEqual([
      [0, 700_000],
      ["r1", "r2"],
    ]);
  });
});

test("a refresh that nobody waits for is aborted after 30 s", async () => {
  const send = vi.fn(() => new Promise(() => {}));
  const auth = oauth2({ tokenUrl: "http://api.test/token", clientId: "id", refreshToken: "r0" });
  const client = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware: [auth] });
  await Promise.all([failure(client.request().timeout(50).fetch(), "auth"), vi.advanceTimersByTimeAsync(30_000)]);
  const [{ signal }] = send.mock.calls[0];
  expect(signal.aborted).toBe(false);
  await vi.advanceTimersByTimeAsync(50);
  expect([signal.aborted, vi.getTimerCount()]).toEqual([true, 0]);
});

test("a refresh that hangs is given up after 30 s, even if some call is always waiting", async () => {
  const { request, asked } = setUp({ refreshToken: "r0" }, [1e9]);
  await ends(
    ...Array.from({ length: 40 }, (_, index) => pause(index * 1000).then(() => request.timeout(5000).tryFetch())),
  );
  expect(asked()[1]).toBeLessThanOrEqual(31_000);
});

describe("a token function", () => {
  test("is told the token that was rejected, until it has given another", async () => {
    const issue = vi.fn(() => ({ token: `t${issue.mock.calls.length}`, expiresAt: Date.now() + 600_000 }));
    const { client } = fakeServer(({ headers }) => (headers.authorization === "Bearer t1" ? { status: 401 } : {}));
    const request = client(bearer(issue)).request();
    await ends(
      request.tryFetch(),
      pause(700_000).then(() => request.tryFetch()),
    );
    expect(issue.mock.calls.map(([{ rejected }]) => rejected)).toEqual([undefined, "t1", undefined]);
  });

  test("has a signal that aborts with the last call, and a later call starts it again", async () => {
    const issue = vi.fn(() => "abc");
    issue.mockImplementationOnce(({ signal }) => new Promise((_, reject) => signal.addEventListener("abort", reject)));
    const request = fakeServer().client(bearer(issue)).request();
    const controllers = [new AbortController(), new AbortController()];
    for (const controller of controllers) request.tryFetch(controller);
    const aborted = [];
    for (const controller of controllers) {
      await vi.advanceTimersByTimeAsync(10);
      controller.abort();
      await vi.advanceTimersByTimeAsync(0);
      aborted.push(issue.mock.calls[0][0].signal.aborted);
    }
    expect([aborted, await ends(request.tryFetch())]).toEqual([[false, true], ["ok at 30"]]);
  });

  test("has a signal that aborts when its time is up", async () => {
    const issue = vi.fn(() => new Promise(() => {}));
    const request = fakeServer().client(bearer(issue)).request();
    expect(await ends(request.timeout(50).tryFetch())).toEqual(["auth at 30000"]);
    expect(issue.mock.calls[0][0].signal.aborted).toBe(true);
  });
});
