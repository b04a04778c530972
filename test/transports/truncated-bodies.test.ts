import { createServer } from "node:net";
import { gzipSync } from "node:zlib";
import { RestClient } from "restface";
import { describe, expect, test } from "vitest";
import { headOf, serveRaw } from "../support/raw-server.js";
import { failure, listen } from "../support/server.js";
import { transports } from "../support/transports.js";

const lastAndChunked = headOf(200, { connection: "close", "transfer-encoding": "chunked" });

describe.each(transports)("on the %s transport", (_, makeTransport) => {
  const requestTo = (baseUrl) => new RestClient({ baseUrl, transport: makeTransport() }).request();

  test.each(["5\r\nhello\r\n", "9\r\nhello"])(
    "a connection's last response that ends with %j is truncated",
    async (chunks) => {
      const { url } = await serveRaw([lastAndChunked, chunks]);
      await failure(requestTo(url).receiveText(200).fetchValue(), "network");
      await failure(async () => new Response(await requestTo(url).receiveStream(200).fetchValue()).text(), "network");
    },
  );

  test.each([
    ["its last chunk", [`${lastAndChunked}5\r\nhello\r\n0\r\n\r\n`]],
    ["a clean close", [headOf(200, { connection: "close" }), "hello"]],
  ])("a connection's last response is whole with %s", async (_, pieces) => {
    expect(
      await requestTo((await serveRaw(pieces)).url)
        .receiveText(200)
        .fetchValue(),
    ).toBe("hello");
  });

  test("a large last response is whole for a reader that comes after the close", async () => {
    const size = 300_000;
    const { url } = await serveRaw([`${lastAndChunked}${size.toString(16)}\r\n${"a".repeat(size)}\r\n0\r\n\r\n`]);
    const stream = await requestTo(url).receiveStream(200).fetchValue();
    await new Promise((resolve) => setTimeout(resolve, 50));
    expect(await new Response(stream).text()).toHaveLength(size);
  });

  test("a reset truncates a body that has no length", async () => {
    const sockets = [];
    const server = createServer((socket) => {
      sockets.push(socket.once("data", () => socket.write(`${headOf(200, { connection: "close" })}abc`)));
    });
    const request = requestTo((await listen(server)).url).receiveText(200);
    await failure(request.fetchValue({ onDownloadProgress: () => sockets[0].resetAndDestroy() }), "network");
  });

  test("a coding in Transfer-Encoding does not pass as the value", async () => {
    const compressed = gzipSync("hello").toString("latin1");
    const head = headOf(200, { "transfer-encoding": "gzip, chunked" });
    const { url } = await serveRaw([`${head}${compressed.length.toString(16)}\r\n${compressed}\r\n0\r\n\r\n`]);
    const { message } = await failure(requestTo(url).receiveBytes(200).fetchValue(), "decode");
    expect(message).toContain("Transfer-Encoding is gzip");
  });
});
