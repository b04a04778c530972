import { maxHeaderSize } from "node:http";
import type { Socket } from "node:net";
import { clearTimeout, setTimeout } from "node:timers";
import { hasRealSetImmediate } from "../../platform/timers.js";
import { truncationOf } from "../dispatch/truncation.js";
import type { UndiciDispatcher } from "../dispatch/undici-adapter.js";
import { type Connection, type ConnectionOwner, holdProcess } from "./connection.js";
import { type ConnectionSettings, idleTimeOf, maxHeadBytes } from "./connection-settings.js";
import type { OpenSocket } from "./connector.js";
import { Http1Request, type Http1RequestOwner } from "./http1-request.js";
import { readPastFailedWrites, skipInterimResponses } from "./http1-socket.js";
import type { Holder, PooledRequest } from "./pooled-request.js";
import { forProxy, promisesKeepAlive } from "./proxy.js";
import type { Undici } from "./undici.js";

type OnConnected = (...result: [null, Socket] | [Error, null]) => void;

/** One socket, with an undici client of its own that never gets another. So only the pool queues and sends again. */
export class Http1Connection implements Connection, Holder, Http1RequestOwner {
  ticks = 0;
  readonly #forwarder: OpenSocket["forwarder"];
  readonly #socket: Socket;
  readonly #owner: ConnectionOwner;
  readonly #undici: Undici;
  readonly #client: UndiciDispatcher;
  readonly #pipelining: number;
  readonly #expectResponse: () => void;
  /** In the order of their responses. */
  readonly #sent: Http1Request[] = [];
  /** Set until undici has the socket. */
  #stopWatching: (() => void) | undefined;
  #hasResponded = false;
  /** How many more socket timeouts the first request may stay unwritten. */
  #checksLeft = 0;

  constructor(opened: OpenSocket, owner: ConnectionOwner, settings: ConnectionSettings, undici: Undici) {
    this.#forwarder = opened.forwarder;
    this.#socket = opened.socket;
    this.#owner = owner;
    this.#undici = undici;
    const idleTime = idleTimeOf(settings);
    // To undici, 0 means that the connection is closed after its first response.
    this.#pipelining = idleTime ? (settings.pipelining ?? 1) : 0;
    this.#client = new undici.Client(opened.origin, {
      connect: (_, callback) => void Promise.resolve().then(() => this.#handOver(callback)),
      pipelining: this.#pipelining,
      maxHeaderSize: Math.max(maxHeadBytes, maxHeaderSize),
      ...(typeof settings.keepAlive === "number" && { keepAliveTimeout: idleTime, keepAliveMaxTimeout: idleTime }),
    });
    this.#expectResponse = skipInterimResponses(this.#socket);
    readPastFailedWrites(this.#socket);
    this.#socket.on("close", () => owner.onRetired(this));
    this.#socket.on("timeout", () => this.#checkWritten());
    this.#stopWatching = watchUnused(this.#socket, idleTime);
  }

  get isUsable(): boolean {
    return this.#socket.writable;
  }

  get carriesStream(): boolean {
    return this.#sent.some(({ request }) => request.isStreaming);
  }

  canAdd(request: PooledRequest): boolean {
    if (this.#sent.length >= this.#pipelining || !request.canBePipelined) return false;
    return this.#sent.every((sent) => sent.request.canBePipelined && !sent.request.isAbandoned);
  }

  send(request: PooledRequest): void {
    const sent = new Http1Request(request, this, this.#sent.length > 0);
    if (!sent.isBehind) this.#expectResponse();
    this.#sent.push(sent);
    request.holder = this;
    const options = this.#forwarder ? forProxy(request.options, this.#forwarder) : request.options;
    this.#client.dispatch(options, new this.#undici.Adapter(sent));
    if (!this.#hasResponded || hasRealSetImmediate()) return;
    this.#checksLeft = 2;
    this.#socket.setTimeout(1);
  }

  /** HTTP/1.1 can cancel a request only by closing. That waits until the responses ahead of it have come. */
  withdraw(request: PooledRequest, reason: Error): void {
    if (this.#sent[0]?.request === request) this.destroy(reason);
  }

  onFlow(request: PooledRequest): void {
    // A stream that nobody reads must not keep the process alive.
    holdProcess(this.#socket, !request.isPaused || this.#sent.length > 1);
    if (!request.isPaused) this.#sent[0]?.controller?.resume();
  }

  /** undici then fails the requests that are left, which requeues those that were behind. */
  destroy(reason?: Error): void {
    this.#socket.destroy(reason);
  }

  onEnded(sent: Http1Request): void {
    const truncation = truncationOf(this.#socket, sent.headers);
    if (truncation) {
      this.onFailed(sent, truncation);
      return;
    }
    this.#hasResponded = true;
    // The response came before all of the request was out. A server that said yes may still be reading.
    if (this.#socket.writableLength && !sent.request.canBePipelined) {
      if (sent.request.status < 300) this.#socket.destroySoon();
      else this.destroy();
    } else if (this.#forwarder && !promisesKeepAlive(sent.headers)) {
      this.destroy();
    }
    this.#leave(sent);
    sent.request.end();
  }

  onFailed(sent: Http1Request, error: Error): void {
    // The failure is not its own if it was behind another, or was waiting while the server closed a used connection.
    const isBystander = sent.isBehind || (this.#hasResponded && !sent.controller);
    this.#leave(sent);
    if (isBystander && this.#socket.destroyed && !sent.request.status) sent.request.requeue();
    else sent.request.fail(error);
  }

  #leave(sent: Http1Request): void {
    const index = this.#sent.indexOf(sent);
    if (index < 0) return;
    this.#sent.splice(index, 1);
    const abortReason = this.#sent[0]?.request.abortReason;
    if (abortReason) this.destroy(abortReason);
    if (this.isUsable) this.#owner.onRoom(this, !this.#sent.length);
  }

  /**
   * Before it uses a connection again, undici waits for a `setImmediate`, which fake timers never run. A socket's timeout
   * cannot be faked, and a real immediate runs between two of those. Closing requeues the request.
   */
  #checkWritten(): void {
    const [first] = this.#sent;
    if (!first || first.controller) this.#socket.setTimeout(0);
    else if (--this.#checksLeft) this.#socket.setTimeout(1);
    else this.destroy();
  }

  #handOver(callback: OnConnected): void {
    const stopWatching = this.#stopWatching;
    this.#stopWatching = undefined;
    stopWatching?.();
    if (stopWatching && !this.#socket.destroyed) callback(null, this.#socket);
    else callback(new Error("the connection closed"), null);
  }
}

/** Treats a socket that has carried no request yet as undici does an idle one. Returns a function that stops that. */
function watchUnused(socket: Socket, idleTime: number): () => void {
  const close = (): void => void socket.destroy();
  socket.unref().on("readable", close);
  const timer = setTimeout(close, idleTime).unref();
  return () => {
    socket.ref().off("readable", close);
    clearTimeout(timer);
  };
}
