import { apiKey, bearer, logging, retry } from "restface";
import { expect, test } from "vitest";
import { serve, serveInTurn } from "../support/server.js";

test("each attempt is an entry without credentials, although logging is listed first", async () => {
  const { client, url } = await serveInTurn((_, res) => res.destroy(), {
    headers: { "set-cookie": "id=s3cret", etag: '"1"', "x-id": "7" },
  });
  const entries = [];
  const log = logging((entry) => entries.push(entry), { showHeaders: ["X-Id"] });
  const middleware = [
    log,
    retry({ delay: 0 }),
    bearer("s3cret-1"),
    apiKey({ in: "query", name: "k", value: "s3cret-2" }),
  ];
  await client({ middleware, headers: { "x-custom": "s3cret-3" } })
    .request("a")
    .receiveText(200)
    .fetch();
  const shared = {
    method: "GET",
    url: `${url}/a?k=***`,
    duration: expect.any(Number),
    requestHeaders: { accept: "*/*", authorization: "***", "x-custom": "***" },
  };
  expect(entries).toMatchObject([
    { ...shared, attempt: 1, status: undefined, error: "network" },
    {
      ...shared,
      attempt: 2,
      status: 200,
      error: undefined,
      responseHeaders: { "set-cookie": "***", etag: '"1"', "x-id": "7" },
    },
  ]);
  expect(JSON.stringify(entries)).not.toContain("s3cret");
});

test("a log that throws does not fail the call", async () => {
  const { client } = await serve();
  expect(
    (
      await client({ middleware: [logging(() => JSON.parse("{"))] })
        .request()
        .fetchResponse()
    ).ok,
  ).toBe(true);
});
