import zlib from "node:zlib";
import { compress, HttpResponse, RestClient } from "restface";
import { expect, onTestFinished, test, vi } from "vitest";

test("a burst of bodies has only a few compressors at once, and an aborted call leaves its place", async () => {
  const { createGzip } = zlib;
  const open = { now: 0, most: 0 };
  const spy = vi.spyOn(zlib, "createGzip").mockImplementation((options) => {
    open.most = Math.max(open.most, ++open.now);
    return createGzip(options).on("end", () => open.now--);
  });
  onTestFinished(() => spy.mockRestore());
  const send = async (request) => new HttpResponse(request, { status: 200, body: zlib.gunzipSync(request.body) });
  const client = new RestClient({ baseUrl: "http://api.test", transport: { send } });
  const post = (text) => client.request().use(compress()).post().text(text).receiveText(200);
  const texts = Array.from({ length: 200 }, (_, index) => `${index}`.repeat(1000));

  const controller = new AbortController();
  const aborted = Promise.all(texts.map((text) => post(text).tryFetch({ signal: controller.signal })));
  await new Promise(setImmediate);
  controller.abort();
  await aborted;
  expect(await Promise.all(texts.map((text) => post(text).fetchValue()))).toEqual(texts);
  expect(open.most).toBeGreaterThan(1);
  expect(open.most).toBeLessThan(20);
});
