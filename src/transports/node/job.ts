import { AsyncResource } from "node:async_hooks";
import { isError } from "../../errors/thrown.js";
import type { ResponseHeaders } from "../../http/headers.js";
import type { HttpRequest } from "../../http/http-request.js";
import { isBytes } from "../../platform/kinds.js";
import { DispatchHandler } from "../dispatch/dispatch-handler.js";
import type { Controller, Dispatcher, DispatchOptions } from "../dispatch/dispatcher.js";
import { KeptUpload } from "./kept-upload.js";

/** What has a job at the moment: its pool's line, or a connection. */
export interface Holder {
  /** Stops the work for a job that nobody waits for any more. */
  withdraw(job: Job, reason: Error): void;
  /** The job's `isPaused` has changed. */
  onFlow?(job: Job): void;
}

const maxRefusals = 10;

/** One request, from the line of its origin to the end of its answer. To its handler it looks like undici. */
export class Job implements Dispatcher, Controller {
  readonly request: HttpRequest;
  readonly handler: DispatchHandler;
  /** Set before the job reaches a pool. */
  wire!: DispatchOptions;
  holder: Holder | undefined;
  /** 0 until the answer begins. */
  status = 0;
  /** True while the answer's reader wants no more. */
  isPaused = false;
  isAbandoned = false;
  /** True once a connection has given the job back. */
  isReturned = false;
  readonly #route: (job: Job) => void;
  #refusals = 0;
  #keptUpload: KeptUpload | undefined;
  #scope: AsyncResource | undefined;

  /** `route` hands the job to its pool. `onDone` is called once, when it needs no connection any more. */
  constructor(request: HttpRequest, route: (job: Job) => void, onDone: () => void) {
    this.request = request;
    this.#route = route;
    this.handler = new DispatchHandler(request, () => {
      this.#keptUpload?.close();
      onDone();
    });
  }

  /** Whether its answer has begun, and lasts for as long as its reader likes. */
  get isStreaming(): boolean {
    return this.status !== 0 && this.request.streams(this.status);
  }

  /** Whether it is quick, and safe to send twice (RFC 9112, 9.3.2). */
  get canBePipelined(): boolean {
    const { method, body } = this.wire;
    return (method === "GET" || method === "HEAD") && !body && !this.request.streams(200);
  }

  start(): void {
    // The pool decides which jobs share a connection, so undici is to hold none back.
    this.handler.dispatch(this, true);
  }

  /** Goes back to the front of the line, with a body that nothing has read. */
  giveBack(): void {
    this.holder = undefined;
    this.isReturned = true;
    if (!this.isAbandoned) this.#route(this);
  }

  /** The body, to be read in a way that `restart` can undo. */
  restartableBody(): DispatchOptions["body"] {
    const { body } = this.wire;
    const source = this.request.body;
    if (!body || isBytes(body) || isBytes(source) || source?.replayable) return body;
    this.#keptUpload ??= new KeptUpload(body);
    this.wire = { ...this.wire, body: this.#keptUpload };
    return this.#keptUpload;
  }

  /** Like `giveBack`, when some of the body may have been read. */
  restart(): void {
    if (this.#keptUpload?.canRestart) {
      this.giveBack();
    } else if (this.#keptUpload) {
      this.fail(new Error("the server did not process the request, whose body can be sent only once"));
    } else {
      this.holder = undefined;
      this.isReturned = true;
      this.start();
    }
  }

  /** Notes that a server turned the job away while it took no other. Returns an error once it is time to give up. */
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
      this.handler.onResponseStart(this, status, headers);
    } catch (error) {
      this.handler.exchange.fail(error);
    }
  }

  /** False asks the connection to pause. */
  data(chunk: Uint8Array): boolean {
    if (!this.isAbandoned) this.handler.onResponseData(this, chunk);
    return !this.isPaused;
  }

  end(): void {
    this.holder = undefined;
    if (!this.isAbandoned) this.handler.onResponseEnd();
  }

  fail(error: unknown): void {
    this.holder = undefined;
    if (!this.isAbandoned) this.handler.onResponseError(this, isError(error) ? error : new Error(`${error}`));
  }

  // What the handler asks of undici's dispatcher and controller.

  dispatch(wire: DispatchOptions): void {
    this.wire = wire;
    this.handler.onRequestStart(this);
    this.#route(this);
  }

  pause(): void {
    this.#setPaused(true);
  }

  resume(): void {
    this.#setPaused(false);
  }

  abort(reason: Error): void {
    const { holder } = this;
    this.isAbandoned = true;
    this.holder = undefined;
    holder?.withdraw(this, reason);
  }

  #setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    this.holder?.onFlow?.(this);
  }
}
