import type { HttpRequest } from "../http/http-request.js";
import type { Transport } from "../http/transport.js";
import { ChunkList, concat } from "../platform/bytes.js";
import { sleep } from "../platform/timers.js";
import { Exchange } from "../transports/exchange.js";
import { upload } from "../transports/upload.js";
import { type Received, receive } from "./fake-call.js";
import { encodeReply, type Reply } from "./reply.js";

/** A transport without a wire. It runs on the same exchange as the real ones, so limits, aborts and progress work. */
export function fakeTransport(respond: (received: Received) => Promise<Reply>): Transport {
  return {
    send(request) {
      const gone = new AbortController();
      const exchange = new Exchange(request, { cancel: (reason) => gone.abort(reason) });
      if (!exchange.closed) {
        // A mistake in a test is a usage error, which no retry hides.
        run(exchange, { ...request, signal: gone.signal }, respond).catch((error) =>
          exchange.fail(error, "usage", "got no response from the fake"),
        );
      }
      return exchange.response;
    },
  };
}

async function run(
  exchange: Exchange,
  request: HttpRequest,
  respond: (received: Received) => Promise<Reply>,
): Promise<void> {
  const sent = new ChunkList();
  if (request.body) {
    for await (const chunk of upload(exchange, request.body, request.onUploadProgress)) sent.add(chunk);
  }
  const reply = await respond(await receive(request, concat(sent.chunks)));
  if (reply.delay) await sleep(request, reply.delay);
  const { headers, chunks } = encodeReply(reply, request.call.json);
  exchange.head(reply.status ?? 200, headers);
  await exchange.pipe(request.method === "HEAD" ? [] : chunks).catch((error) => exchange.fail(error));
}
