import { RestClient, retry } from "restface";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { failure, serve, serveInTurn } from "../support/server.js";
import { transports } from "../support/transports.js";

const faults = [
  [
    "cut",
    (status, headers) => (_, res) =>
      res.writeHead(status, { ...headers, "content-length": 99 }).write("a", () => res.destroy()),
  ],
  [
    "bad gzip",
    (status, headers) => ({ status, headers: { ...headers, "content-encoding": "gzip" }, body: "not gzip at all" }),
  ],
];

describe.each(transports)("on the %s transport", (name, transport) => {
  test.each(faults)("a redirect whose body is %s is followed", async (_, broken) => {
    const { client } = await serveInTurn(broken(302, { location: "/b" }), { body: "there" });
    expect(await client({ transport: transport() }).request().receiveText(200).fetchValue()).toBe("there");
  });

  test.each(faults)(
    "a status without content whose body is %s is an outcome, and is not retried",
    async (_, broken) => {
      const { client, seen } = await serveInTurn(broken(404, { etag: "a" }));
      const request = client({ transport: transport(), middleware: [retry()] }).request();
      const [response, outcome] = await request.receiveNoContent(404).fetch();
      expect([outcome.status, seen.length]).toEqual([404, 1]);
      await expect(response.text()).rejects.toThrow();
      expect((await request.receiveHeaders(z.object({ etag: z.string() }), 404).fetchResource()).value.etag).toBe("a");
    },
  );

  test.each(faults)("a body that is wanted and %s stays an error", async (_, broken) => {
    const { client } = await serveInTurn(broken(200, {}));
    await failure(client({ transport: transport() }).request().receiveText(200).fetch(), "network");
  });

  test.each([
    [["/b", "/b"], "/b"],
    [["b", "b"], "/b"],
    ["/a, b", "/a,%20b"],
    ["/b c#top", "/b%20c"],
    [Buffer.from("/café").toString("latin1"), "/caf%C3%A9"],
  ])("Location: %j leads to %s", async (location, url) => {
    const { client, seen } = await serveInTurn({ status: 302, headers: { location } }, {});
    await client({ transport: transport() }).request().fetch();
    expect(seen[1].url).toBe(url);
  });

  // Node's `http`, which is below cross-fetch, keeps only the first.
  test.skipIf(name === "cross-fetch")("two Locations that differ are an error", async () => {
    const { client } = await serve(() => ({ status: 302, headers: { location: ["/a", "/b"] } }));
    expect((await failure(client({ transport: transport() }).request().fetch(), "network")).message).toMatch(/several/);
  });

  test.each(["fetch", "fetchResource", "fetchResponse", "fetchValue", "tryFetch"])(
    "the stack of an error from %s has the function that awaited it",
    async (method) => {
      const { client } = await serve(({ url }, res) => url === "/cut" && res.destroy());
      async function theCaller(request) {
        try {
          return (await request[method]()).value;
        } catch (error) {
          return error;
        }
      }
      const root = client({ transport: transport(), middleware: [retry({ retries: 0 })] });
      const errors = [await theCaller(root.request("cut")), await theCaller(root.request("silent").timeout(20))];
      expect(errors.map(({ code, stack }) => [code, stack.includes("theCaller")])).toEqual([
        ["network", true],
        ["timeout", true],
      ]);
    },
  );
});

test("a framework's control flow passes through untouched", async () => {
  const thrown = Object.assign(new Error("Dynamic server usage"), { digest: "DYNAMIC_SERVER_USAGE" });
  const fail = () => Promise.reject(thrown);
  const client = new RestClient({ baseUrl: "http://api.test", transport: { send: fail }, middleware: [retry()] });
  await expect(client.request().tryFetch()).rejects.toBe(thrown);
  await expect(client.request().header("cookie", fail).tryFetch()).rejects.toBe(thrown);
});
