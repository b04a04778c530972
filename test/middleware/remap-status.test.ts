import { HttpResponse, remapStatus } from "restface";
import { expect, test } from "vitest";
import { serve, serveInTurn } from "../support/server.js";

test("a 200 that says it failed becomes the declared 404, also where 200 streams", async () => {
  const { client } = await serveInTurn({ json: { success: true } }, { json: { success: false } });
  const middleware = [remapStatus(async (response) => ((await response.json()).success ? undefined : 404))];
  const request = client({ middleware }).request().receiveStream(200).receive().asJson(404);
  expect(await new Response(await request.fetchValue()).json()).toEqual({ success: true });
  const [response, outcome] = await request.fetch();
  expect([outcome.status, outcome.value, response.status, response.originalStatus]).toEqual([
    404,
    { success: false },
    404,
    200,
  ]);
});

test("middleware can unwrap an envelope, whatever charset the server used", async () => {
  const { client } = await serveInTurn({
    headers: { "content-type": "application/json; charset=latin1" },
    body: Buffer.from('{"data":"é"}', "latin1"),
  });
  const unwrap = {
    name: "unwrap",
    async handle(request, next) {
      const response = await next(request);
      return response.with({ body: JSON.stringify((await response.json()).data) });
    },
  };
  expect(
    await client({ middleware: [unwrap] })
      .request()
      .receive()
      .asJson(200)
      .fetchValue(),
  ).toBe("é");
});

test("middleware can answer by itself, and keep state for one call", async () => {
  const { client, seen } = await serve();
  const hops = {
    name: "hops",
    handle(request) {
      const count = (request.call.state.get(hops) ?? 0) + 1;
      request.call.state.set(hops, count);
      return new HttpResponse(
        request,
        count < 3 ? { status: 302, headers: { Location: "/" } } : { status: 200, body: `${count}` },
      );
    },
  };
  const request = client({ middleware: [hops] })
    .request()
    .receiveText(200);
  expect([await request.fetchValue(), await request.fetchValue(), seen]).toEqual(["3", "3", []]);
});
