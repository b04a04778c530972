import type { Dispatcher } from "undici";
import type { HttpRequest } from "../../http/http-request.js";
import { type Connection, Exchange } from "../exchange.js";
import { sizeOf, upload } from "../upload.js";
import { endInBatch } from "./batch.js";
import { acceptEncoding, type BodySink, codingsOf, Decompressor } from "./decompressor.js";

/** A URL that needs no normalising, which is all that `UrlBuilder` makes. Parsing one would cost a tenth of the call. */
const plainUrl = /^(https?:\/\/[\w.:-]+)(\/[\w!$%&()*+,./:;=?@~-]*)$/;

/** Reports what undici's `dispatch` does to an exchange. */
export class DispatchHandler implements Dispatcher.DispatchHandler, Connection {
  readonly exchange: Exchange;
  readonly #request: HttpRequest;
  readonly #onDone: (wasWaiting: boolean) => void;
  #controller: Dispatcher.DispatchController | undefined;
  #cancelled: Error | undefined;
  #isDone = false;
  #sink: BodySink;
  /** Nearest to the exchange first. */
  #decompressors: Decompressor[] | undefined;

  /** `onDone` is called once the connection is no longer needed, and learns whether the call ever got one. */
  constructor(request: HttpRequest, onDone: (wasWaiting: boolean) => void) {
    this.#request = request;
    this.#onDone = onDone;
    this.exchange = new Exchange(request, this);
    this.#sink = this.exchange;
  }

  dispatch(dispatcher: Dispatcher, pipelines: boolean): void {
    if (this.exchange.closed) return;
    try {
      const { method, url, body, onUploadProgress } = this.#request;
      const [, origin, path] = plainUrl.exec(url) ?? normalise(url);
      const isStreamed = body && (onUploadProgress || !(body instanceof Uint8Array));
      dispatcher.dispatch(
        {
          origin: origin as string,
          path: path as string,
          method,
          headers: headersOf(this.#request, isStreamed ? sizeOf(body) : undefined),
          // undici takes any async iterable, although its types do not say so.
          body: (isStreamed ? upload(this.exchange, body, onUploadProgress) : (body ?? null)) as Uint8Array | null,
          blocking: !pipelines,
          // The exchange keeps the time. undici's five minutes must not cut a longer timeout.
          headersTimeout: 0,
          bodyTimeout: 0,
        },
        this,
      );
    } catch (error) {
      this.exchange.fail(error);
    }
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    // A call that ended while it was queued can be withdrawn only now, still before a byte is written.
    if (this.#cancelled) controller.abort(this.#cancelled);
  }

  onResponseStart(_: unknown, status: number, headers: Record<string, string | string[] | undefined>): void {
    if (status < 200) return;
    const contentEncoding = headers["content-encoding"];
    if (contentEncoding) this.#decompress(`${contentEncoding}`);
    this.exchange.head(status, headers);
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Uint8Array): void {
    if (!this.#sink.data(chunk)) controller.pause();
  }

  onResponseEnd(): void {
    this.#done(false);
    endInBatch(this.#sink);
  }

  onResponseError(_: unknown, error: Error): void {
    this.#done(false);
    this.exchange.fail(error);
  }

  cancel(reason: Error): void {
    this.#cancelled = reason;
    for (const decompressor of this.#decompressors ?? []) decompressor.cancel();
    if (!this.#isDone) this.#controller?.abort(reason);
    this.#done(!this.#controller);
  }

  resume(): void {
    this.#resumeLayer(0);
  }

  /** The chunks are ours alone, so a single one needs no copy. `Buffer` does not fill its memory with zeros first. */
  concat(chunks: readonly Uint8Array[]): Uint8Array {
    return chunks.length === 1 ? (chunks[0] as Uint8Array) : Buffer.concat(chunks);
  }

  #resumeLayer(index: number): void {
    (this.#decompressors?.[index] ?? (this.#isDone ? undefined : this.#controller))?.resume();
  }

  #decompress(contentEncoding: string): void {
    this.#decompressors = [];
    for (const [index, coding] of codingsOf(contentEncoding).entries()) {
      const decompressor = new Decompressor(coding, this.#sink, () => this.#resumeLayer(index + 1));
      this.#decompressors.push(decompressor);
      this.#sink = decompressor;
    }
  }

  #done(wasWaiting: boolean): void {
    if (this.#isDone) return;
    this.#isDone = true;
    this.#onDone(wasWaiting);
  }
}

function normalise(url: string): string[] {
  const { origin, pathname, search } = new URL(url);
  return [url, origin, pathname + search];
}

/** The request's headers, and those that `fetch` would add and servers count on. */
function headersOf({ headers }: HttpRequest, size: number | undefined): string[] {
  const list: string[] = [];
  for (const name in headers) list.push(name, headers[name] as string);
  if (!headers.accept) list.push("accept", "*/*");
  // A range of a compressed body cannot be decompressed.
  if (!headers["accept-encoding"]) list.push("accept-encoding", headers.range ? "identity" : acceptEncoding);
  if (!headers["user-agent"]) list.push("user-agent", "restface");
  if (size) list.push("content-length", `${size}`);
  return list;
}
