import { isRestError, issuesOf, RestError, refuse } from "../../errors/rest-error.js";
import { isControlFlow, reasonOf } from "../../errors/thrown.js";
import { essenceOf } from "../../http/header-values.js";
import type { HttpResponse } from "../../http/http-response.js";
import { abortError } from "../../platform/abort.js";
import { chunksOfReader } from "../../platform/chunks.js";
import { ignore } from "../../platform/functions.js";
import { isPromise } from "../../platform/kinds.js";
import type { Schema } from "../../serializers/schema.js";
import { checkPart } from "../mismatch.js";
import { startOf } from "./item-json.js";
import { ServerFailure } from "./server-failures.js";

/** What `convert` returns for a piece that makes no item. */
export const skip: unique symbol = Symbol("skip");

export type Converted<Item> = Item | typeof skip | PromiseLike<Item | typeof skip>;

/** Checks an item's value as the call's `onMismatch` says. */
export type Check = <Value>(schema: Schema<Value> | undefined, value: unknown) => Value | Promise<Value>;

/** Reads a body so that leaving the loop closes it at once. */
export type ChunkReader = (response: HttpResponse) => AsyncIterable<Uint8Array>;

const maxReportLength = 1000;

/** Where a stream's items come from. */
interface ItemSource<Piece, Item> {
  /** What an item is called in messages. */
  readonly noun: string;
  /** A batch for each chunk, as a promise for each piece would cost more than parsing it. */
  batchesOf(chunksOf: ChunkReader): AsyncGenerator<readonly Piece[], void>;
  /** Called only when the reader asks for the next item. */
  convert(piece: Piece, check: Check): Converted<Item>;
  /** Ends what else `batchesOf` may be waiting for. */
  close?(): void;
}

/**
 * Makes a stream of items safe to hand out: it can be read once, an abort stops it even with items buffered, and a
 * failure names the item that it happened at.
 */
export function itemStream<Piece, Item>(response: HttpResponse, source: ItemSource<Piece, Item>): AsyncIterable<Item> {
  let isTaken = false;
  return {
    [Symbol.asyncIterator]() {
      if (isTaken) refuse("a stream can be read only once: send the request again");
      isTaken = true;
      return itemIterator(response, source);
    },
  };
}

/** Written out, as an async generator makes several promises for each item. */
function itemIterator<Piece, Item>(response: HttpResponse, source: ItemSource<Piece, Item>): AsyncIterator<Item, void> {
  const { request } = response;
  const { noun, convert } = source;
  // Cancelling the reader ends a wait for the next chunk. A generator would finish that wait first.
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  /** After a reconnect, its call has other secrets to mask. */
  let current = response;
  const batches = source.batchesOf(chunksOf);
  let batch: readonly Piece[] = [];
  let index = 0;
  let position = 1;
  let isDone = false;
  /** What a call of `next` is waiting for. Calls that overlap it take their turns after it. */
  let waiting: PromiseLike<unknown> | undefined;

  const check: Check = (schema, value) => checkPart(response, schema, value, locate);

  function locate(error: unknown): Error {
    return isControlFlow(error) ? error : located(error, current, `${noun} ${position}`);
  }

  async function* chunksOf(next: HttpResponse): AsyncGenerator<Uint8Array, void> {
    current = next;
    reader = next.stream().getReader();
    yield* chunksOfReader(reader);
  }

  /** The next item of the current batch, or `skip` when it has no more. */
  function take(): Converted<Item> {
    for (let piece = batch[index]; piece !== undefined; piece = batch[index]) {
      if (request.signal?.aborted) throw abortError(request);
      index++;
      const item = convert(piece, check);
      if (item !== skip) return item;
    }
    return skip;
  }

  function next(): Promise<IteratorResult<Item, void>> {
    let item: Converted<Item>;
    try {
      item = waiting ? skip : take();
    } catch (error) {
      item = Promise.reject(error);
    }
    if (item === skip || isPromise(item)) return nextAfter(item);
    position++;
    return Promise.resolve({ done: false, value: item });
  }

  async function nextAfter(begun: Converted<Item>): Promise<IteratorResult<Item, void>> {
    while (waiting) {
      try {
        await waiting;
      } catch {
        // The call whose turn it was reports it.
      }
    }
    try {
      for (let taken = begun; !isDone; taken = take()) {
        const item = isPromise(taken) ? await holdingTurn(taken) : taken;
        if (item !== skip) {
          position++;
          return { done: false, value: item };
        }
        if (index < batch.length) continue;
        const read = await holdingTurn(batches.next());
        isDone ||= read.done === true;
        if (!isDone) [batch, index] = [read.value ?? [], 0];
      }
      return { done: true, value: undefined };
    } catch (error) {
      waiting = undefined;
      if (isDone) return { done: true, value: undefined };
      await close();
      // Made here, the error has the function that awaits the item in its stack.
      throw locate(error);
    } finally {
      waiting = undefined;
    }
  }

  function holdingTurn<Value>(work: PromiseLike<Value>): PromiseLike<Value> {
    waiting = work;
    return work;
  }

  async function close(): Promise<IteratorReturnResult<void>> {
    isDone = true;
    batch = [];
    if (reader) reader.cancel().catch(ignore);
    else response.discard();
    source.close?.();
    await batches.return();
    return { done: true, value: undefined };
  }

  return { next, return: close };
}

function located(error: unknown, response: HttpResponse, position: string): RestError {
  const type = essenceOf(response.header("content-type")) || "unlabelled";
  const place = `failed at ${position} of its ${type} stream: `;
  if (error instanceof ServerFailure) {
    const words = startOf(response, error.message, maxReportLength);
    const outcome = { status: "error", value: error.value, response };
    return new RestError("status", `${place}the server reported: ${words}`, { response, outcome });
  }
  const known = isRestError(error) ? error : new RestError("decode", reasonOf(error), { cause: error });
  // The error of a mismatch names its place already.
  const reason = known.message.replace(`${known.method} ${known.url} `, "").replace(place, "");
  // A reconnect that is rejected has a response of its own.
  const own = known.code === "status" ? { response: known.response, outcome: known.outcome } : { response };
  const details = { ...own, ...issuesOf(known), cause: known.cause };
  return new RestError(known.code, place + reason, details);
}
