import { type ClientHttp2Session, type ClientHttp2Stream, constants } from "node:http2";
import { ignore } from "../../platform/functions.js";
import { isBytes } from "../../platform/kinds.js";
import { RawHeaderList } from "../dispatch/raw-headers.js";
import { http2Truncation, onHttp2End } from "../dispatch/truncation.js";
import { http2HeadersOf } from "./http2-headers.js";
import type { PooledRequest } from "./pooled-request.js";

/** How a stream ended without a complete response. */
export interface StreamFailure {
  readonly error: Error;
  /** Undefined if the stream was never opened. */
  readonly streamId: number | undefined;
  /** True if the server said that it did nothing with the request (RFC 9113, 8.7). */
  readonly isRefused: boolean;
}

/** Node does not say which side found fault, and shows nothing of a head that it rejects. */
const malformed =
  "a head broke the rules of HTTP/2, as a 204 with a Content-Length does: leave http2 off for this server";

/** NGHTTP2_ERR_PROTO, which Node does not export. */
const sessionProtocolError = -505;

/** One attempt to send a pooled request on an HTTP/2 stream. */
export class Http2Request {
  readonly #request: PooledRequest;
  readonly #stream: ClientHttp2Stream;
  readonly #onOver: (failure?: StreamFailure) => void;
  #error: NodeJS.ErrnoException | undefined;
  #isTooLarge = false;
  /** True once the server has marked the response's end. */
  #isComplete = false;
  #isOver = false;

  /** Sends the request, or throws. `onOver` is called once, unless the request is cancelled. */
  constructor(session: ClientHttp2Session, request: PooledRequest, onOver: (failure?: StreamFailure) => void) {
    this.#request = request;
    this.#onOver = onOver;
    const body = request.restartableBody();
    // Left to itself, Node sends no body with DELETE or GET.
    const stream = session.request(http2HeadersOf(request.options), { endStream: !body });
    this.#stream = stream;
    stream.on("response", (headers, _, raw: string[] = []) => this.#onHead(Number(headers[":status"]), raw));
    stream.on("readable", () => this.read());
    stream.on("frameError", (_, code) => (this.#isTooLarge = code === constants.NGHTTP2_FRAME_SIZE_ERROR));
    stream.on("error", (error) => (this.#error ??= error));
    stream.on("close", () => this.#finish());
    onHttp2End(stream, (isComplete) => this.#onEnd(isComplete));
    if (isBytes(body)) stream.end(body);
    else if (body) this.#upload(body).catch(ignore);
  }

  /** Hands over what has come, for as long as the request takes it. */
  read(): void {
    while (this.#request.status && !this.#request.isPaused && !this.#isOver) {
      const chunk: Buffer | null = this.#stream.read();
      if (!chunk) return;
      this.#request.data(chunk);
    }
  }

  cancel(): void {
    this.#isOver = true;
    this.#reset();
  }

  #onHead(status: number, raw: readonly string[]): void {
    // The parsed headers lack repeats. The raw ones begin with the status.
    if (!this.#isOver) this.#request.head(status, new RawHeaderList(raw.slice(2)));
    this.read();
  }

  #onEnd(isComplete: boolean): void {
    this.#isComplete ||= isComplete;
    // After the `response` event, which may be on its way. A stream that is destroyed has its error to emit first.
    if (this.#isComplete || !this.#stream.destroyed) process.nextTick(() => this.#finish());
  }

  #finish(): void {
    const stream = this.#stream;
    // What is left is no more than one flow-control window, so it is handed over whether it is wanted yet or not.
    while (this.#request.status && !this.#isOver && stream.readableLength) this.#request.data(stream.read());
    if (this.#isOver) return;
    this.#isOver = true;
    const { status, options } = this.#request;
    const failure = this.#isComplete && status ? undefined : this.#failure();
    // A server that said yes before it had all of the bytes may still be reading them.
    const isStillSending = !failure && !stream.closed && status < 300 && isBytes(options.body);
    if (stream.closed || (options.body && !isStillSending)) this.#reset();
    else stream.resume();
    this.#onOver(failure);
  }

  #failure(): StreamFailure {
    const { id, rstCode } = this.#stream;
    if (this.#isTooLarge) {
      return { error: new Error("the request's headers are too large for HTTP/2"), streamId: id, isRefused: false };
    }
    // An older nghttp2 resets the stream, and a newer one ends the whole session.
    const isMalformed = rstCode === constants.NGHTTP2_PROTOCOL_ERROR || this.#error?.errno === sessionProtocolError;
    if (isMalformed && !this.#request.status) {
      return { error: new Error(malformed, { cause: this.#error }), streamId: id, isRefused: false };
    }
    const error = this.#error ?? new Error(http2Truncation);
    return { error, streamId: id, isRefused: rstCode === constants.NGHTTP2_REFUSED_STREAM };
  }

  #reset(): void {
    const stream = this.#stream;
    // `close` would first mark the end of an unfinished upload, which would then look complete.
    if (!stream.writableEnded) stream.destroy(new Error("the upload was given up"));
    else if (stream.closed) stream.destroy();
    else stream.resume().close(constants.NGHTTP2_CANCEL);
  }

  /** A source that fails has failed the exchange, which cancels this request. */
  async #upload(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const stream = this.#stream;
    let wake = ignore;
    stream.on("drain", () => wake()).on("close", () => wake());
    for await (const chunk of chunks) {
      if (!stream.writable) return;
      if (!stream.write(chunk)) await new Promise<void>((resolve) => (wake = resolve));
      if (!stream.writable) return;
    }
    stream.end();
  }
}
