import { refuse } from "../errors/rest-error.js";
import { isBytes } from "../platform/kinds.js";
import type { HttpResponse } from "./http-response.js";
import type { Middleware } from "./middleware.js";
import type { Serializer } from "./serializer.js";
import type { Transport } from "./transport.js";

/** How much of a body has moved, in bytes. `total` is `undefined` when the size is not known in advance. */
export interface Progress {
  readonly loaded: number;
  readonly total: number | undefined;
}

/** A request body that is read while it is sent. */
export interface StreamBody {
  /** Starts reading from the first byte. The signal closes the source, even while a read waits for it. */
  open(signal?: AbortSignal): AsyncIterable<Uint8Array>;
  /** False when `open` works only once. Such a body cannot be retried, redirected or signed. */
  readonly replayable: boolean;
  /** The length in bytes, where it is known. */
  readonly size?: number | undefined;
  /** The same content as a `Blob`, where there is one: a browser can stream nothing else. */
  readonly blob?: Blob | undefined;
}

/** The options of `fetch` that restface does not set itself. */
export type FetchInit = Omit<RequestInit, "method" | "headers" | "body" | "signal">;

/** What all redirects and attempts of one call share. */
export interface Call {
  /** State that lasts for this call, such as a retry budget. Use a key that only your middleware holds. */
  readonly state: Map<unknown, unknown>;
  /** The client's JSON serializer. */
  readonly json: Serializer;
  /** All the middleware that this call runs, as it was listed. */
  readonly middleware?: readonly Middleware[] | undefined;
  /** The count that `request.retries()` or the client's `retries` has given. It wins over that of `retry`. */
  readonly retries?: number | undefined;
  /** The client's `requestIdHeader`. */
  readonly requestIdHeader?: string | undefined;
  /** The key that makes this call safe to repeat. Middleware sets it, and the call's errors have it. */
  idempotencyKey?: string | undefined;
  /** @internal The method and path that the call was started with. */
  readonly target?: string;
  /** The transport that this call is sent on. */
  readonly transport?: Transport | undefined;
  /** Marks a value as secret, which keeps it out of messages, logs and `response.url`. */
  markSecret(value: string): void;
  /** Replaces every secret in `text` with `***`. */
  mask(text: string): string;
  /**
   * Sends through the bare transport: no middleware, no redirects, none of the client's headers.
   * The limits are the call's. Meant for token requests.
   */
  send(request: Pick<HttpRequest, "url"> & Partial<HttpRequest>): Promise<HttpResponse>;
}

/** A request as middleware and transports see it. It is a plain value: change it by spreading. */
export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  /** Names are lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array | StreamBody | undefined;
  readonly signal: AbortSignal | undefined;
  /** False on a foreign origin. Check it before fetching a secret or putting one in the URL. */
  readonly trusted: boolean;
  /** Headers meant for this very origin, such as its cookies. They are sent even when it is not trusted. */
  readonly originHeaders: Readonly<Record<string, string>>;
  /** The URL template, where there is one. Each argument of `path()` shows as `*`. */
  readonly route: string | undefined;
  /** The client's base URL, without its query. */
  readonly baseUrl: string;
  /** Milliseconds for one attempt, or `Infinity`. */
  readonly timeout: number;
  /** The longest silence inside a stream in milliseconds, or `Infinity`. */
  readonly idleTimeout: number;
  readonly maxBodyBytes: number;
  readonly onUploadProgress: ((progress: Progress) => void) | undefined;
  readonly onDownloadProgress: ((progress: Progress) => void) | undefined;
  /** True tells `retry` that the request is safe to repeat, whatever its method. */
  readonly idempotent?: boolean | undefined;
  /**
   * Set by `bearer` and `oauth2`, for middleware that has held the request back. It gives the request a token that is
   * good now, and returns a promise only if it has to get one.
   */
  readonly reauthorize?: ((request: HttpRequest) => HttpRequest | Promise<HttpRequest>) | undefined;
  /** False asks for the body as it was sent, whatever its `Content-Encoding`. */
  readonly decompress?: boolean | undefined;
  /** `fetch` options for this request, which win over the transport's own. */
  readonly init?: FetchInit | undefined;
  /** Whether the body of a response with this status is handed over as a stream, not read in full. */
  readonly streams: (status: number) => boolean;
  /** @internal False for a status whose body nobody reads: a redirect, or one declared as no content. */
  readonly needsBody?: (status: number) => boolean;
  readonly call: Call;
}

/** Whether the request can be sent once more with its whole body. */
export function isReplayable({ body }: HttpRequest): boolean {
  return !body || isBytes(body) || body.replayable;
}

/** Reads a streamed body in the transport's place. So it checks the stated size: a truncated body must not look whole. */
export async function* readChunks(body: StreamBody, signal?: AbortSignal): AsyncGenerator<Uint8Array, void> {
  let size = 0;
  for await (const chunk of body.open(signal)) {
    size += chunk.length;
    if (size > (body.size ?? Infinity)) refuse(`the body is longer than the stated ${body.size} bytes`);
    yield chunk;
  }
  if (size < (body.size ?? 0)) refuse(`the body is shorter than the stated ${body.size} bytes`);
}
