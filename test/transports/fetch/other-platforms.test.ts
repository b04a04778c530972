import { deflateSync } from "node:zlib";
import { fetchTransport, RestClient, retry } from "restface";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failure } from "../../support/server.js";

afterEach(() => {
  vi.unstubAllGlobals().restoreAllMocks();
});

const baseUrl = "http://api.test";
const requestOn = (fetch, init) => new RestClient({ baseUrl, transport: fetchTransport({ fetch, init }) }).request();

test("a request's init is merged over the transport's", async () => {
  const fetch = vi.fn(async () => new Response());
  const request = requestOn(fetch, { credentials: "include", cache: "force-cache" });
  await request.init({ cache: "no-store", next: { tags: ["a"] } }).fetch();
  await request.fetch();
  expect(fetch.mock.calls.map(([, { credentials, cache, next }]) => [credentials, cache, next])).toEqual([
    ["include", "no-store", { tags: ["a"] }],
    ["include", "force-cache", undefined],
  ]);
});

test("an error with a digest from the global fetch passes untouched, and is not retried", async () => {
  const bailout = Object.assign(new Error("Dynamic server usage"), { digest: "DYNAMIC_SERVER_USAGE" });
  vi.stubGlobal("fetch", vi.fn().mockRejectedValue(bailout));
  await expect(new RestClient({ baseUrl, middleware: [retry()] }).request().tryFetch()).rejects.toBe(bailout);
  expect(fetch).toHaveBeenCalledTimes(1);
});

test("headers are read although their get() throws, as in a SvelteKit load function", async () => {
  const response = Response.json({ a: 1 });
  response.headers.get = () => expect.unreachable();
  expect(
    await requestOn(async () => response)
      .receive()
      .asJson(200)
      .fetchValue(),
  ).toEqual({ a: 1 });
});

test("deflate that a platform's fetch leaves compressed is a decode error, however it is split", async () => {
  const chunks = Array.from(deflateSync("text"), (byte) => Uint8Array.of(byte));
  const fetch = async () => new Response(ReadableStream.from(chunks), { headers: { "content-encoding": "deflate" } });
  await failure(requestOn(fetch).receiveBytes(200).fetch(), "decode");
});

test("decompress(false) fails across origins, where a browser hides Content-Encoding", async () => {
  const fetch = async () => Object.defineProperty(new Response("decompressed"), "type", { value: "cors" });
  expect((await failure(requestOn(fetch).decompress(false).fetch(), "usage")).message).toContain("nodeTransport");
});

test("a Blob of another implementation is sent as its bytes, not as its name", async () => {
  const foreign = { size: 3, type: "", slice: () => ({}), stream: () => new Blob(["abc"]).stream() };
  vi.stubGlobal("fetch", async (_, { body }) => new Response(body));
  expect(await new RestClient({ baseUrl }).request().put().stream(foreign).receiveText(200).fetchValue()).toBe("abc");
});

describe("a fetch that is built on XMLHttpRequest", () => {
  /** Echoes a body of bytes from another URL. As in whatwg-fetch, a response has no `body` and no `redirected`. */
  function polyfill() {
    const headers = new Headers();
    const fetch = vi.fn(async (_, { body = Uint8Array.of(49) }) => {
      return { status: 200, headers, url: `${baseUrl}/moved`, arrayBuffer: async () => body.buffer };
    });
    return Object.assign(fetch, { polyfill: true });
  }
  function removeStreams() {
    vi.stubGlobal("ReadableStream", undefined);
    vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  }

  test("sends a streamed body whole, reports it once, and tells where a redirect led", async () => {
    removeStreams();
    const onUploadProgress = vi.fn();
    async function* letters() {
      const buffer = new Uint8Array(1);
      for (const code of [97, 98]) yield buffer.fill(code);
    }
    const [response, { value }] = await requestOn(polyfill())
      .put()
      .stream(letters)
      .receiveText(200)
      .fetch({ onUploadProgress });
    expect([value, response.url]).toEqual(["ab", `${baseUrl}/moved`]);
    expect(onUploadProgress.mock.calls).toEqual([[{ loaded: 2, total: 2 }]]);
  });

  test("gives a whole body as a stream, where the platform has streams", async () => {
    expect(await new Response(await requestOn(polyfill()).receiveStream(200).fetchValue()).text()).toBe("1");
  });

  test("is not called for a stream that the platform could not hand over", async () => {
    const fetch = polyfill();
    removeStreams();
    expect((await failure(requestOn(fetch).receiveStream(200).fetch(), "usage")).message).toContain("ReadableStream");
    expect(fetch).not.toHaveBeenCalled();
  });
});
