// What `fetch` needs on Node, and nowhere else.

import { refuse } from "../../errors/rest-error.js";
import type { FetchInit, HttpRequest } from "../../http/http-request.js";
import { chunksOf, streamOf } from "../../platform/chunks.js";
import { ignore } from "../../platform/functions.js";
import { cancelReasonOf } from "../dispatch/dispatch-handler.js";
import { uploadOnNode } from "../dispatch/dispatch-options.js";
import type { Controller } from "../dispatch/dispatcher.js";
import { dispatcherBehindFetch, globalMock, isPlain } from "../dispatch/global-dispatcher.js";
import { isMock, textForMock } from "../dispatch/mocks.js";
import { TruncationCheck } from "../dispatch/truncation.js";
import { type FetchHandler, type UndiciDispatcher, watchFetchHandler } from "../dispatch/undici-adapter.js";
import type { Connection } from "../exchange.js";
import { maxCopyBytes, type upload } from "../upload.js";
import type { Fetch } from "./fetch-transport.js";
import { beforeBody, beforeFetch } from "./fetch-turns.js";

export function uploadAsStream(...parameters: Parameters<typeof upload>): ReadableStream<Uint8Array> {
  return streamOf(uploadOnNode(...parameters));
}

/**
 * Node's `fetch` tees the body, sends the second branch and never reads the first, which then holds the whole upload.
 * A mock may read both, so the first is cancelled only if it is still unread at `maxCopyBytes`.
 */
export function uploadStream(...[exchange, body, onProgress]: Parameters<typeof upload>): ReadableStream<Uint8Array> {
  let copy: ReadableStream<Uint8Array> | undefined;
  const stream = uploadAsStream(exchange, body, (progress) => {
    if (progress.loaded > maxCopyBytes && !copy?.locked) {
      copy?.cancel().catch(ignore);
      copy = undefined;
    }
    return onProgress?.(progress);
  });
  async function* readCopy(): AsyncGenerator<Uint8Array, void> {
    yield* chunksOf(copy ?? refuse("the copy of a large upload is gone: read it while it is sent"));
  }
  const { tee } = stream;
  stream.tee = () => {
    const branches = tee.call(stream);
    [copy] = branches;
    return [streamOf(readCopy()), branches[1]];
  };
  return stream;
}

/** What lets one call of `fetch` be cancelled and checked. */
export interface FetchControl extends Connection {
  /** Options that come after all others. */
  readonly init: object;
  /** What to wait for before the call, if anything. */
  readonly ready?: Promise<void> | undefined;
  /** What to wait for before a body is read in full, if anything. */
  readonly beforeBody?: typeof beforeBody | undefined;
}

export function controlFetch(request: HttpRequest, fetch: Fetch | undefined, given: FetchInit): FetchControl {
  const ready = beforeFetch(request.url);
  const chosen: unknown = Reflect.get(given, "dispatcher");
  const global = fetch === globalThis.fetch ? dispatcherBehindFetch() : undefined;
  if (global && !chosen) return new FetchDispatcher(global.forFetch, ready);
  if (global && isPlain(chosen)) return new FetchDispatcher(chosen, ready);
  const controller = newAbortController();
  const dispatcher = chosen ?? globalMock();
  const body = isMock(dispatcher) && textForMock(request);
  return {
    ready,
    // A mock's response comes through `fetch`, and has the type of a real one.
    beforeBody: isMock(dispatcher) ? undefined : beforeBody,
    init: { signal: controller.signal, ...(body && { dispatcher, body }) },
    cancel: (reason) => controller.abort(cancelReasonOf(reason)),
  };
}

/**
 * Stands between Node's own `fetch` and its dispatcher for one call, and fails a truncated body. It cancels the call
 * there too, as a signal is costly for `fetch` to follow.
 */
class FetchDispatcher implements FetchControl, UndiciDispatcher {
  readonly init = { dispatcher: this, signal: null };
  readonly beforeBody = beforeBody;
  readonly #undici: UndiciDispatcher;
  #controller: Pick<Controller, "abort"> | undefined;
  #cancelled: Error | undefined;

  constructor(
    undici: UndiciDispatcher,
    readonly ready: FetchControl["ready"],
  ) {
    this.#undici = undici;
  }

  dispatch(options: object, handler: FetchHandler): unknown {
    const check = new TruncationCheck();
    const watched = watchFetchHandler(handler, check, (controller) => {
      this.#controller = controller;
      if (this.#cancelled) controller.abort(this.#cancelled);
      else check.start();
    });
    return this.#undici.dispatch(options, watched);
  }

  cancel(reason: Error): void {
    this.#cancelled = cancelReasonOf(reason);
    this.#controller?.abort(this.#cancelled);
  }
}

/** A test runner may put jsdom's `AbortController` beside Node's `fetch`, which rejects its signals. */
function newAbortController(): AbortController {
  const isJsdom = "document" in globalThis && globalThis.navigator?.userAgent?.includes("jsdom");
  return isJsdom ? process.getBuiltinModule("node:util").transferableAbortController() : new AbortController();
}
