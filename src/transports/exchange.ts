import { isRestError, type RestError, toRestError } from "../errors/rest-error.js";
import { type ResponseHeaders, readHeader } from "../http/headers.js";
import type { HttpRequest, Progress } from "../http/http-request.js";
import { HttpResponse, type HttpResponseInit, tooLarge } from "../http/http-response.js";
import { isSuccess } from "../http/status-pattern.js";
import { abortError, onAbort } from "../platform/abort.js";
import { ChunkList, concat, owned, toBytes } from "../platform/bytes.js";
import { type ChunkSource, chunksOf, newStream } from "../platform/chunks.js";
import { isPromise, isWebStream } from "../platform/kinds.js";
import { startTimeout, type Timer } from "../platform/timers.js";
import { isBodiless, staysCompressed, transferCodingError } from "./content-codings.js";

/** How many bytes of a stream may wait for its reader before the sender is paused. */
const maxUnreadBytes = 65_536;

/** What an exchange needs from the platform's connection. */
export interface Connection {
  /** Stops all work for the request. */
  cancel(reason: Error): void;
  /** Carries on after `data` has returned false. A transport that uses `pipe` needs none. */
  resume?(): void;
  /** Joins a body's chunks, where the platform has a faster way. */
  concat?(chunks: readonly Uint8Array[]): Uint8Array;
}

/**
 * One request and its response, as every transport runs them. The transport reports what the wire does; the
 * exchange enforces timeouts, aborts and limits, reports progress, and buffers or streams the body.
 */
export class Exchange {
  readonly response: Promise<HttpResponse>;
  /** True once the exchange has ended or failed. Whatever is reported afterwards is ignored. */
  closed = false;
  /** Where the response came from, if the platform has followed a redirect. */
  url: string | undefined;
  readonly #request: HttpRequest;
  readonly #connection: Connection;
  #resolve!: (response: HttpResponse) => void;
  #reject!: (error: Error) => void;
  #timer: Timer;
  #stopListening: (() => void) | undefined;
  #head: HttpResponseInit | undefined;
  readonly #body = new ChunkList();
  #loaded = 0;
  #total: number | undefined;
  /** Any other body than a 2xx's may be dropped for a redirect or a retry, so its progress waits for a reader. */
  #showsProgress = false;
  #stream: ReadableStreamDefaultController<Uint8Array> | undefined;
  #unread = 0;
  #isWhole = false;
  #wake: (() => void) | undefined;
  #failure: Error | undefined;
  #closing: AbortController | undefined;

  constructor(request: HttpRequest, connection: Connection) {
    this.#request = request;
    this.#connection = connection;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#limitTime("timeout");
    this.#stopListening = request.signal && onAbort(request.signal, () => this.fail(abortError(request)));
  }

  /** Aborts once the exchange has ended or failed. */
  get signal(): AbortSignal {
    this.#closing ??= new AbortController();
    if (this.closed) this.#closing.abort();
    return this.#closing.signal;
  }

  head(status: number, headers: ResponseHeaders): void {
    if (this.closed) return;
    const request = this.#request;
    this.#head = { status, headers };
    this.#showsProgress = isSuccess(status);
    const unsupported = !isBodiless(request, status) && transferCodingError(headers);
    if (unsupported) {
      this.failAtHead(status, headers, unsupported);
      return;
    }
    // Content-Length counts the bytes on the wire, and for HEAD and 304 those of a body that is not sent.
    const length = !isBodiless(request, status) && readHeader(headers, "content-length");
    const matters = request.onDownloadProgress || Number(length) > request.maxBodyBytes;
    if (length && matters) {
      const isAsSent = staysCompressed(request, status) || !readHeader(headers, "content-encoding");
      if (isAsSent) this.#total = Number(length);
    }
    if (request.streams(status)) {
      clearTimeout(this.#timer);
      this.#resolve(this.#respond(this.#openStream()));
    } else if ((this.#total ?? 0) > request.maxBodyBytes) {
      this.fail(tooLarge(this.#respond()));
    }
  }

  /** Fails at a head whose body cannot be handed over. The error carries the head. */
  failAtHead(status: number, headers: ResponseHeaders, reason: Error): void {
    this.#head = { status, headers };
    this.fail(reason, "network", `answered ${status} with a body that cannot be read`);
  }

  /** Takes a decompressed chunk. False asks the transport to pause until `resume`. */
  data(chunk: Uint8Array): boolean {
    this.#loaded += chunk.length;
    if (this.#showsProgress) this.#reportDownload();
    if (this.closed || !chunk.length) return true;
    if (this.#stream) {
      clearTimeout(this.#timer);
      this.#unread += chunk.length;
      // This calls `pull` at once if a second read is waiting.
      this.#stream.enqueue(owned(chunk));
      return this.#unread < maxUnreadBytes;
    }
    this.#body.add(chunk);
    if (this.#loaded > this.#request.maxBodyBytes) this.fail(tooLarge(this.#respond()));
    return true;
  }

  /** Takes a whole body from a source that is pulled, no faster than it is read. `check` sees each chunk first. */
  async pipe(source: ChunkSource | Iterable<Uint8Array>, check?: (chunk: Uint8Array) => void): Promise<void> {
    // A reader is read directly: through an async generator, each chunk would cost several more promises.
    const reader = isWebStream(source) ? source.getReader() : readerOf(chunksOf(source));
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      const chunk = toBytes(read.value);
      check?.(chunk);
      if (!this.data(chunk)) await new Promise<void>((resolve) => (this.#wake = resolve));
      if (this.closed) return void (await reader.cancel());
    }
    this.end();
  }

  end(): void {
    this.#isWhole = true;
    // A stream stays open to an abort until its reader has taken the last chunk.
    if (this.#unread || !this.#close()) return;
    const chunks = this.#body.chunks.splice(0);
    if (this.#stream) this.#stream.close();
    else this.#resolve(this.#respond((this.#connection.concat ?? concat)(chunks)));
  }

  fail(cause: unknown, code: RestError["code"] = "network", what = "got no complete response"): void {
    if (!this.#close()) return;
    const error = toRestError(cause, code, what, { request: this.#request, response: this.#head && this.#respond() });
    this.#failure = error;
    this.#reject(error);
    // Chunks that came before a failure are still handed over: `pull` raises the failure after them.
    const isAbort = isRestError(error) && error.code === "aborted";
    if (this.#stream?.desiredSize === 0 || isAbort) this.#stream?.error(error);
    this.#connection.cancel(error);
    this.#wake?.();
  }

  /** Calls a progress callback. One that throws, or rejects in time, fails the exchange. */
  report(callback: ((progress: Progress) => unknown) | undefined, loaded: number, total: number | undefined): void {
    if (!callback || this.closed) return;
    const fail = (error: unknown): void => this.fail(error, "usage", "has a progress callback that threw");
    try {
      // A browser hides Content-Encoding across origins, which makes the announced total too small.
      const result = callback({ loaded, total: loaded > (total ?? 0) ? undefined : total });
      if (isPromise(result)) result.then(undefined, fail);
    } catch (error) {
      fail(error);
    }
  }

  #reportDownload(): void {
    this.report(this.#request.onDownloadProgress, this.#loaded, this.#total);
  }

  #respond(body?: HttpResponseInit["body"]): HttpResponse {
    const { status, headers } = this.#head as HttpResponseInit;
    return new HttpResponse(this.#request, { status, headers, url: this.url, body });
  }

  #openStream(): ReadableStream<Uint8Array> {
    return newStream({
      start: (controller) => {
        this.#stream = controller;
      },
      // Called only while a reader waits, so a slow reader slows the sender and never counts as silence.
      pull: () => {
        if (this.#failure) throw this.#failure;
        if (!this.#showsProgress && this.#loaded) this.#reportDownload();
        this.#showsProgress = true;
        this.#unread = 0;
        if (this.#isWhole) return this.end();
        this.#limitTime("idleTimeout");
        this.#connection.resume?.();
        this.#wake?.();
      },
      cancel: () => this.fail(abortError(this.#request)),
    });
  }

  #limitTime(setting: "timeout" | "idleTimeout"): void {
    clearTimeout(this.#timer);
    this.#timer = startTimeout(this.#request, setting, (error) => this.fail(error));
  }

  #close(): boolean {
    if (this.closed) return false;
    this.closed = true;
    clearTimeout(this.#timer);
    this.#stopListening?.();
    this.#closing?.abort();
    return true;
  }
}

/** Reports the progress that an exchange has held back, once a body that was read in full is known to be the caller's. */
export async function reportHeldProgress(response: HttpResponse): Promise<void> {
  const loaded = response.view?.length;
  if (!loaded || isSuccess(response.originalStatus)) return;
  try {
    await response.request.onDownloadProgress?.({ loaded, total: loaded });
  } catch (error) {
    throw toRestError(error, "usage", "has a progress callback that threw", { response });
  }
}

/** Reads chunks as a stream's reader would, on platforms without streams too. */
function readerOf(chunks: AsyncGenerator<Uint8Array, void>) {
  return { read: () => chunks.next(), cancel: () => chunks.return() };
}
