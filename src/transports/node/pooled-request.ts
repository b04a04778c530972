import { AsyncResource } from "node:async_hooks";
import { isError } from "../../errors/thrown.js";
import type { ResponseHeaders } from "../../http/headers.js";
import type { HttpRequest } from "../../http/http-request.js";
import { isBytes } from "../../platform/kinds.js";
import { DispatchHandler } from "../dispatch/dispatch-handler.js";
import type { Controller, Dispatcher, DispatchOptions } from "../dispatch/dispatcher.js";
import { ReplayableUpload } from "./replayable-upload.js";

/** What has a request at the moment: its pool's queue, or a connection. */
export interface Holder {
  /** Stops the work for a request that nobody waits for any more. */
  withdraw(request: PooledRequest, reason: Error): void;
  /** The request's `isPaused` has changed. */
  onFlow?(request: PooledRequest): void;
}

const maxRefusals = 10;

/** One request, from the queue of its origin to the end of its response. It is its handler's dispatcher. */
export class PooledRequest implements Dispatcher, Controller {
  readonly original: HttpRequest;
  readonly handler: DispatchHandler;
  /** Set before the request reaches a pool. */
  options!: DispatchOptions;
  holder: Holder | undefined;
  /** 0 until the response begins. */
  status = 0;
  /** True while the response's reader wants no more. */
  isPaused = false;
  abortReason: Error | undefined;
  /** True once a connection has put the request back in the queue. */
  isRequeued = false;
  readonly #route: (request: PooledRequest) => void;
  #refusals = 0;
  #upload: ReplayableUpload | undefined;
  #scope: AsyncResource | undefined;

  /** `route` hands the request to its pool. `onDone` is called once, when it needs no connection any more. */
  constructor(request: HttpRequest, route: (request: PooledRequest) => void, onDone: () => void) {
    this.original = request;
    this.#route = route;
    this.handler = new DispatchHandler(request, () => {
      this.#upload?.close();
      onDone();
    });
  }

  get isAbandoned(): boolean {
    return this.abortReason !== undefined;
  }

  /** Whether its response has begun, and lasts for as long as its reader likes. */
  get isStreaming(): boolean {
    return this.status !== 0 && this.original.streams(this.status);
  }

  /** Whether it is quick, and safe to send twice (RFC 9112, 9.3.2). */
  get canBePipelined(): boolean {
    const { method, body } = this.options;
    return (method === "GET" || method === "HEAD") && !body && !this.original.streams(200);
  }

  start(): void {
    // The pool decides which requests share a connection, so undici is to hold none back.
    this.handler.dispatch(this, true);
  }

  /** Goes back to the front of the queue, with a body that nothing has read. */
  requeue(): void {
    this.holder = undefined;
    this.isRequeued = true;
    if (!this.isAbandoned) this.#route(this);
  }

  /** The body, to be read in a way that `restart` can undo. */
  restartableBody(): DispatchOptions["body"] {
    const { body } = this.options;
    const source = this.original.body;
    if (!body || isBytes(body)) return body;
    this.keepContext();
    if (isBytes(source) || source?.replayable) return body;
    this.#upload ??= new ReplayableUpload(body);
    this.options = { ...this.options, body: this.#upload };
    return this.#upload;
  }

  /** Like `requeue`, when some of the body may have been read. */
  restart(): void {
    if (this.#upload?.canRestart) {
      this.requeue();
    } else if (this.#upload) {
      this.fail(new Error("the server did not process the request, whose body can be sent only once"));
    } else {
      this.holder = undefined;
      this.isRequeued = true;
      this.inContext(() => this.start());
    }
  }

  /** Notes that a server refused the request while it took no other. Returns an error once it is time to give up. */
  countRefusal(): Error | undefined {
    if (++this.#refusals <= maxRefusals) return undefined;
    return new Error(`the server refused the request ${this.#refusals} times`);
  }

  /** Notes the caller's async context before a wait, so that a tracer files the request under the right call. */
  keepContext(): void {
    this.#scope ??= new AsyncResource("restface");
  }

  inContext(work: () => void): void {
    if (this.#scope) this.#scope.runInAsyncScope(work);
    else work();
  }

  // What a connection reports.

  head(status: number, headers: ResponseHeaders): void {
    if (status < 200 || this.isAbandoned) return;
    this.status = status;
    try {
      this.handler.onHead(status, headers);
    } catch (error) {
      this.handler.exchange.fail(error);
    }
  }

  /** False asks the connection to pause. */
  data(chunk: Uint8Array): boolean {
    if (!this.isAbandoned && !this.handler.onData(chunk)) this.#setPaused(true);
    return !this.isPaused;
  }

  end(): void {
    this.holder = undefined;
    if (!this.isAbandoned) this.handler.onEnd();
  }

  fail(error: unknown): void {
    this.holder = undefined;
    if (!this.isAbandoned) this.handler.onError(isError(error) ? error : new Error(`${error}`));
  }

  // What the handler asks of its dispatcher and controller.

  dispatch(options: DispatchOptions): void {
    this.options = options;
    this.handler.onStart(this);
    this.#route(this);
  }

  resume(): void {
    this.#setPaused(false);
  }

  abort(reason: Error): void {
    const { holder } = this;
    this.abortReason = reason;
    this.holder = undefined;
    holder?.withdraw(this, reason);
  }

  #setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.holder?.onFlow?.(this);
  }
}
