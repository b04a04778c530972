import assert from "node:assert/strict";
import { test } from "node:test";
import { echoOf, type Target } from "./target.js";

export function testRedirects({ client, home }: Target): void {
  for (const path of ["relative-redirect", "absolute-redirect"]) {
    test(`a chain of ${path}s is followed up to maxRedirects, and no further`, async () => {
      const limited = client({ maxRedirects: 3 });
      const [response] = await limited.request(path, 3).fetch();
      assert.deepEqual([response.status, response.url], [200, `${home}/get`]);
      await assert.rejects(limited.request(path, 4).fetch(), { code: "limit" });
    });
  }

  for (const [verb, status, method, data] of [
    ["PUT", 301, "PUT", "body"],
    ["POST", 302, "GET", ""],
    ["PUT", 302, "PUT", "body"],
    ["PUT", 303, "GET", ""],
    ["POST", 307, "POST", "body"],
    ["POST", 308, "POST", "body"],
  ] as const) {
    test(`a ${verb} that gets ${status} goes on as a ${method}`, async () => {
      const request = client().request("redirect-to").query({ url: "/anything", status_code: status });
      const echo = await echoOf(request.method(verb).text("body"));
      assert.deepEqual([echo.method, echo.data], [method, data]);
    });
  }

  test("a redirect is followed as the server wrote it, without the client's query", async () => {
    const request = client({ query: { locale: "de" } }).request("redirect-to");
    assert.deepEqual((await echoOf(request.query({ url: "/anything?q=%C3%A9" }))).args, { q: "é" });
  });

  test("a declared redirect is an outcome", async () => {
    const [response, { status }] = await client().request("redirect", 1).receiveNoContent(302).fetch();
    assert.deepEqual([status, response.header("location")], [302, "/get"]);
  });
}
