// What `fetch` needs on Node, and nowhere else.

import { refuse } from "../../errors/rest-error.js";
import type { FetchInit, HttpRequest } from "../../http/http-request.js";
import { chunksOf, streamOf } from "../../platform/chunks.js";
import { ignore } from "../../platform/functions.js";
import { uploadOnNode } from "../dispatch/dispatch-options.js";
import { checkedForFetch } from "../dispatch/global-agent.js";
import { dispatcherBehindFetch, globalMock, isPlain } from "../dispatch/global-dispatcher.js";
import { isMock, textForMock } from "../dispatch/mocks.js";
import { maxCopyBytes, type upload } from "../upload.js";
import type { Fetch } from "./fetch-transport.js";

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

/** A test runner may put jsdom's `AbortController` beside Node's `fetch`, which rejects its signals. */
export function newAbortController(): AbortController {
  const isJsdom = "document" in globalThis && globalThis.navigator?.userAgent?.includes("jsdom");
  return isJsdom ? process.getBuiltinModule("node:util").transferableAbortController() : new AbortController();
}

/** Options that concern undici's dispatcher. They come after all others. */
export function platformInit(request: HttpRequest, fetch: Fetch, given: FetchInit): object | undefined {
  const chosen: unknown = Reflect.get(given, "dispatcher");
  const global = fetch === globalThis.fetch ? dispatcherBehindFetch() : undefined;
  if (global && !chosen) return { dispatcher: global.forFetch };
  if (global && isPlain(chosen)) return { dispatcher: checkedForFetch(chosen) };
  const dispatcher = chosen ?? globalMock();
  const body = isMock(dispatcher) && textForMock(request);
  return body ? { dispatcher, body } : undefined;
}
