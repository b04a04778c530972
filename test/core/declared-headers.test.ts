import { RestClient } from "restface";
import { xml } from "restface/xml";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { failure, serve } from "../support/server.js";
import { transports } from "../support/transports.js";

const Todo = z.object({ id: z.number() });
const Meta = z.object({ etag: z.string(), "x-left": z.coerce.number() });
const headers = { ETag: '"a"', "X-Left": "7" };

describe.each(transports)("on the %s transport", (_, transport) => {
  const answering = async (reply) => (await serve(() => reply)).client({ transport: transport() }).request();

  test("withHeaders gives the body and the checked headers", async () => {
    const request = await answering({ json: { id: 1 }, headers });
    expect(await request.receive(Todo).withHeaders(Meta).asJson(200).fetchValue()).toEqual({
      body: { id: 1 },
      headers: { etag: '"a"', "x-left": 7 },
    });
  });

  test("receiveHeaders reads a HEAD, and lists cookies apart", async () => {
    const cookies = ["a=1; Expires=Wed, 21 Oct 2037 07:28:00 GMT", "b=2"];
    const request = await answering({ headers: { "set-cookie": cookies, vary: ["a", "b"] } });
    const Fields = z.object({ "set-cookie": z.array(z.string()), vary: z.string() });
    expect(await request.head().receiveHeaders(Fields, 200).fetchValue()).toEqual({
      "set-cookie": cookies,
      vary: "a, b",
    });
  });

  test("a missing header is a validation error that names it", async () => {
    const request = await answering({ json: { id: 1 }, headers: { "x-left": "1" } });
    for (const declared of [
      request.receiveHeaders(Meta, 200),
      request.receive().orText().withHeaders(Meta).asJson(200),
    ]) {
      expect((await failure(declared.fetch(), "validation")).issues.map(({ path }) => path)).toEqual([["etag"]]);
    }
  });
});

test.each([
  ["the declared value", { json: { id: 1 } }, { id: 1 }],
  ["a gateway's page", { body: "<h1>Bad Gateway</h1>" }, "<h1>Bad Gateway</h1>"],
  ["JSON of another shape", { json: { message: "no" } }, '{"message":"no"}'],
  ["an empty body", {}, ""],
  ["Latin-1", { body: Buffer.from("é", "latin1"), headers: { "content-type": "text/html; charset=latin1" } }, "é"],
])("orText gives %s", async (_, reply, value) => {
  const { client } = await serve(() => ({ status: 502, ...reply }));
  expect(await client().request().receive(Todo).orText().asJson("5xx").fetchResource()).toMatchObject({ value });
});

test("orText and withHeaders combine in either order, in any format", async () => {
  const { client } = await serve(() => ({ body: "down", headers }));
  const receiver = client().request().receive(Todo);
  for (const formats of [receiver.orText().withHeaders(Meta), receiver.withHeaders(Meta).orText()]) {
    expect(await formats.as(xml(), 200).fetchValue()).toEqual({ body: "down", headers: { etag: '"a"', "x-left": 7 } });
  }
});

test("headers need a schema", async () => {
  const request = new RestClient({ baseUrl: "http://api.test" }).request();
  await failure(() => request.receiveHeaders({ etag: z.string() }, 200), "usage");
  await failure(() => request.receive().withHeaders().asJson(200), "usage");
});
