import { RestError, refuse } from "../errors/rest-error.js";
import type { HttpRequest } from "../http/http-request.js";
import type { Transport } from "../http/transport.js";
import type { CallMatcher } from "./call-matcher.js";
import { declaredReply } from "./declared-reply.js";
import type { DeclaredCode, ValueFor } from "./declared-status.js";
import type { FakeCall } from "./fake-call.js";
import { bodyByType, checkReply, type Reply, type ReplyOptions } from "./reply.js";

type RawReply = Reply | ((call: FakeCall) => Reply | Promise<Reply>);

/** Events may also be given as an array, and without their ids. */
type EventsFor<Value> = Value extends AsyncIterable<infer Item> ? readonly WithoutId<Item>[] : never;
type WithoutId<Item> = Item extends { event: string; data: unknown }
  ? Omit<Item, "id"> & { id?: string | undefined }
  : never;

/** Each method adds one reply to the route's queue. The last one stays. */
interface RouteActions {
  /** Fails as a dropped connection does. */
  networkError(): this;
  /** Fails as a timeout does, but at once. */
  timeout(): this;
  /** Hands the call to a real transport. */
  passThrough(transport: Transport): this;
}

/** A route by method and path, or by a predicate. */
export interface Route extends RouteActions {
  /** Responds with a raw reply, or with what a function makes of the call. */
  reply(reply: RawReply): this;
  /** Responds with a status and a body: a string is text, bytes and streams are themselves, and all else is JSON. */
  reply(status: number, body?: unknown, options?: ReplyOptions): this;
}

/** A route for one of an SDK's requests. Its replies are typed by that request's declarations. */
export interface TypedRoute<Declared> extends RouteActions {
  /** Responds with a raw reply, unchecked: for byte streams, one-way transforms and servers that misbehave. */
  reply(reply: RawReply): this;
  /** Responds with the value that is declared for this status, written in the declared format. */
  reply<Code extends number>(
    status: Code & DeclaredCode<Declared, Code>,
    ...rest: [ValueFor<Declared, Code>] extends [undefined]
      ? [value?: undefined, options?: ReplyOptions]
      : [value: ValueFor<Declared, Code> | EventsFor<ValueFor<Declared, Code>>, options?: ReplyOptions]
  ): this;
}

/** Makes the reply to a call, or throws the failure. The request's signal aborts when the caller has gone. */
type Responder = (call: FakeCall, request: HttpRequest) => Reply | Promise<Reply>;

export class QueuedRoute implements Route {
  private readonly responders: Responder[] = [];
  private calls = 0;

  /** A route from a recording stands for one call, and after that gives way to the next that matches. */
  constructor(
    readonly matcher: CallMatcher,
    readonly isRecorded = false,
  ) {}

  get isSpent(): boolean {
    return this.isRecorded && this.calls > 0;
  }

  /** What has not been asked for yet, in words, or `""`. */
  get unused(): string {
    const left = this.responders.length - this.calls;
    if (!this.calls) return "never called";
    return left > 0 ? `${left} of ${this.responders.length} replies left` : "";
  }

  take(): Responder {
    const index = Math.min(this.calls++, this.responders.length - 1);
    return this.responders[index] ?? refuse(`the route ${this.matcher.description} has no reply: add reply()`);
  }

  reply(first: number | RawReply, body?: unknown, options?: ReplyOptions): this {
    if (typeof first === "function") return this.add(async (call) => checkReply(await first(call)));
    const { plan } = this.matcher;
    if (typeof first !== "number" || !plan) {
      const reply = checkReply(typeof first === "number" ? { ...options, status: first, ...bodyByType(body) } : first);
      return this.add(() => reply);
    }
    const head = checkReply({ ...options, status: first });
    const write = declaredReply(plan, first, body);
    return this.add(async (_, request) => {
      const written = await write(request);
      return checkReply({ ...head, ...written, headers: { ...written.headers, ...head.headers } });
    });
  }

  networkError(): this {
    return this.add((_, request) =>
      Promise.reject(
        new RestError("network", "got no complete response: the fake dropped the connection", { request }),
      ),
    );
  }

  timeout(): this {
    return this.add((_, request) =>
      Promise.reject(
        new RestError("timeout", "got no complete response: the fake let its timeout run out", { request }),
      ),
    );
  }

  passThrough(transport: Transport): this {
    if (!transport?.send) refuse("passThrough() needs a transport, such as fetchTransport()");
    return this.add(async ({ bytes }, request) => {
      // The fake's own exchange goes on enforcing the limits and reporting progress.
      const unwatched = {
        timeout: Infinity,
        idleTimeout: Infinity,
        onUploadProgress: undefined,
        onDownloadProgress: undefined,
      };
      const response = await transport.send({
        ...request,
        ...unwatched,
        body: request.body && bytes,
        streams: () => true,
      });
      const cookies = response.headers.getSetCookie();
      const headers = { ...Object.fromEntries(response.headers), ...(cookies.length && { "set-cookie": cookies }) };
      return { status: response.status, headers, stream: response.stream() };
    });
  }

  private add(responder: Responder): this {
    this.responders.push(responder);
    return this;
  }
}
