import { checkOptions } from "../errors/option-checks.js";
import { type CapturedCall, type Har, writeHar } from "../har/write-har.js";
import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Middleware } from "../http/middleware.js";
import { ChunkList, concat, toBytes } from "../platform/bytes.js";
import { newStream } from "../platform/chunks.js";
import { isBytes } from "../platform/kinds.js";
import { decompressedBody } from "./decompressed-body.js";

/** Settings of {@link recorder}. */
interface RecorderOptions {
  /** More values to mask, which neither their names nor their use give away. */
  readonly secrets?: readonly string[] | undefined;
}

/** Middleware that keeps the calls that pass through it. */
export interface Recorder extends Middleware {
  /** The calls that have a response or have failed, in the order in which they began. A stream is as far as it was read. */
  har(): Har;
}

/**
 * Records calls for `fakeApi().replay()` and `restface draft --traffic`. Cookies are left out, and credentials are
 * masked in headers, URLs and bodies.
 *
 * @example
 * const recording = recorder();
 * await new ShopClient({ middleware: [recording] }).orders(1).get().fetch();
 * await writeFile("shop.har", JSON.stringify(recording.har()));
 */
export function recorder(options: RecorderOptions = {}): Recorder {
  const isTextList = (value: unknown): boolean =>
    Array.isArray(value) && value.every((each) => typeof each === "string");
  checkOptions("recorder()", options, { secrets: { accepts: isTextList, expected: "a list of strings" } });
  const calls: (() => CapturedCall)[] = [];
  let started = 0;

  return {
    name: "recorder",
    innermost: true,
    har: () =>
      writeHar(
        calls.flatMap((call) => call()),
        options.secrets ?? [],
      ),
    async handle(request, next) {
      const index = started++;
      const startedAt = Date.now();
      const upload = new BodyCopy(request.maxBodyBytes);
      const download = new BodyCopy(request.maxBodyBytes);
      let response: HttpResponse | undefined;
      try {
        response = await next(withCopiedBody(request, upload));
        return withCopiedResponse(response, download);
      } finally {
        const duration = Date.now() - startedAt;
        // Middleware below this one may have changed it.
        const { method, url, headers, body, call, decompress } = response?.request ?? request;
        const sent = await sentBytes(body, upload);
        const requestBody = sent && (await decompressedBody(sent, headers["content-encoding"]));
        const coding = decompress === false ? response?.header("content-encoding") : undefined;
        const decompressed = coding && download.bytes && (await decompressedBody(download.bytes, coding));
        const head = { status: response?.status ?? 0, headers: response ? headerPairs(response) : [] };
        calls[index] = () => ({
          startedAt,
          duration,
          method,
          url,
          status: head.status,
          request: { headers: Object.entries(headers), body: requestBody },
          response: { headers: head.headers, body: decompressed || download.bytes },
          mask: (text) => call.mask(text),
        });
      }
    },
  };
}

/** The chunks of a body, copied as they pass. */
class BodyCopy {
  readonly limit: number;
  #list = new ChunkList();
  #size = 0;

  constructor(limit: number) {
    this.limit = limit;
  }

  /** Nothing, once the body is past the limit. */
  get bytes(): Uint8Array | undefined {
    return this.#size > this.limit ? undefined : concat(this.#list.chunks);
  }

  add(chunk: Uint8Array): void {
    this.#size += chunk.length;
    if (this.#size > this.limit) this.#list = new ChunkList();
    else this.#list.add(concat([chunk]));
  }

  clear(): void {
    this.#list = new ChunkList();
    this.#size = 0;
  }
}

function withCopiedBody(request: HttpRequest, copy: BodyCopy): HttpRequest {
  const { body } = request;
  if (!body || isBytes(body)) return request;
  const source = body;
  async function* open(signal?: AbortSignal): AsyncGenerator<Uint8Array, void> {
    copy.clear();
    for await (const chunk of source.open(signal)) {
      copy.add(chunk);
      yield chunk;
    }
  }
  return { ...request, body: { ...body, open } };
}

async function sentBytes(body: HttpRequest["body"], copy: BodyCopy): Promise<Uint8Array | undefined> {
  if (!body || isBytes(body)) return concat(body ? [body] : []);
  const { bytes } = copy;
  const isWhole = body.size === undefined || bytes?.length === body.size;
  if (isWhole) return bytes;
  // `fetch` reads a blob by itself.
  if (!body.blob || body.blob.size > copy.limit) return undefined;
  return body.blob.arrayBuffer().then(toBytes, () => undefined);
}

/** A stream is read no faster than its caller reads it, and ends when the caller leaves it. */
function withCopiedResponse(response: HttpResponse, copy: BodyCopy): HttpResponse {
  const { body } = response;
  if (isBytes(body)) {
    copy.add(body);
    return response;
  }
  const reader = body.getReader();
  const copied = newStream({
    async pull(controller) {
      const { done, value } = await reader.read();
      if (done) return controller.close();
      copy.add(value);
      controller.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  });
  return response.with({ body: copied });
}

function headerPairs({ headers }: HttpResponse): [string, string][] {
  const cookies = headers.getSetCookie().map((line): [string, string] => ["set-cookie", line]);
  return [...[...headers].filter(([name]) => name !== "set-cookie"), ...cookies];
}
