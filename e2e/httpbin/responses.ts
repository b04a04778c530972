import assert from "node:assert/strict";
import { test } from "node:test";
import { retry } from "restface";
import { xml } from "restface/xml";
import * as z from "zod";
import type { Target } from "./target.js";

export function testResponses({ client }: Target): void {
  for (const [code, status, ok] of [
    [200, 200, true],
    [201, "2xx", true],
    [204, "2xx", true],
    [304, "unexpected", false],
    [401, "400-403", false],
    [404, 404, false],
    [418, "4xx", false],
    [503, "unexpected", false],
  ] as const) {
    test(`${code} is the outcome ${status}`, async () => {
      const request = client().request("status", code).receiveText("4xx", "2xx", 200, "400-403", 404);
      const [response, outcome] = await request.fetch();
      assert.deepEqual([response.status, outcome.status, outcome.ok], [code, status, ok]);
    });
  }

  test("fetchValue() rejects a status that is not ok, and the error has its body", async () => {
    await assert.rejects(client().request("status", 418).receiveText(200).fetchValue(), (error) => {
      const { code, outcome } = error as { code: string; outcome: { value: string } };
      assert.equal(code, "status");
      assert.match(outcome.value, /teapot/);
      return true;
    });
  });

  test("retry() gives up on a lasting 503, which is then the outcome", async () => {
    let retries = 0;
    const middleware = [retry({ delay: 1, onRetry: () => void retries++ })];
    const { status } = await client({ middleware }).request("status", 503).receiveNoContent(503).fetchResource();
    assert.deepEqual([status, retries], [503, 2]);
  });

  test("a repeated response header is joined", async () => {
    const [response] = await client()
      .request("response-headers")
      .query({ "x-tag": ["a", "b"] })
      .fetch();
    assert.deepEqual([response.header("x-tag"), response.headers.get("x-tag")], ["a, b", "a, b"]);
  });

  for (const [path, encoding, flag] of [
    ["gzip", "gzip", "gzipped"],
    ["deflate", "deflate", "deflated"],
    ["brotli", "br", "brotli"],
  ] as const) {
    test(`a body in ${path} is decompressed`, async () => {
      const [response, { value }] = await client()
        .request(path)
        .receive<Record<string, unknown>>()
        .asJson("default")
        .fetch();
      assert.deepEqual([response.header("content-encoding"), value[flag]], [encoding, true]);
    });
  }

  test("UTF-8 text is decoded", async () => {
    const request = client().request("base64", Buffer.from("é, €").toString("base64"));
    assert.equal(await request.receiveText(200).fetchValue(), "é, €");
  });

  test("an image is whole as bytes, and a decode error as text", async () => {
    const request = client().request("image", "png");
    const png = Buffer.from(await request.receiveBytes(200).fetchValue());
    assert.deepEqual([png.toString("latin1", 0, 4), png.subarray(-8, -4).toString()], ["\x89PNG", "IEND"]);
    await assert.rejects(request.receiveText(200).fetch(), { code: "decode" });
  });

  test("HTML where JSON was declared is a decode error that shows how it starts", async () => {
    const request = client().request("html").receive().asJson(200);
    await assert.rejects(request.fetch(), { code: "decode", message: /text\/html.*<!DOCTYPE html>/ });
  });

  test("JSON that fails the schema is a validation error", async () => {
    const request = client()
      .request("uuid")
      .receive(z.object({ uuid: z.number() }))
      .asJson(200);
    await assert.rejects(request.fetch(), { code: "validation", message: /uuid/ });
  });

  test("a body past maxBodyBytes is a limit error, with or without Content-Length", async () => {
    for (const path of ["bytes", "stream-bytes"]) {
      await assert.rejects(client({ maxBodyBytes: 999 }).request(path, 1000).fetch(), { code: "limit" });
    }
  });

  test("XML is read with its attributes, lists and mixed content", async () => {
    const request = client()
      .request("xml")
      .receive()
      .as(xml({ lists: ["slideshow/slide/item"] }), 200);
    assert.deepEqual(await request.fetchValue(), {
      slideshow: {
        "@title": "Sample Slide Show",
        "@date": "Date of publication",
        "@author": "Yours Truly",
        slide: [
          { "@type": "all", title: "Wake up to WonderWidgets!", item: [] },
          {
            "@type": "all",
            title: "Overview",
            item: [
              { "#content": ["Why ", { em: "WonderWidgets" }, " are great"] },
              "",
              { "#content": ["Who ", { em: "buys" }, " WonderWidgets"] },
            ],
          },
        ],
      },
    });
  });
}
