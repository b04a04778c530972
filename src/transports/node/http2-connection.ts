import { type ClientHttp2Session, connect } from "node:http2";
import type { Socket } from "node:net";
import { clearTimeout, setTimeout } from "node:timers";
import { nextEvent } from "./connecting.js";
import { type Connection, type ConnectionOwner, holdProcess } from "./connection.js";
import { maxHeadBytes } from "./connection-settings.js";
import type { OpenSocket } from "./connector.js";
import { Http2Request, type StreamFailure } from "./http2-request.js";
import type { Holder, PooledRequest } from "./pooled-request.js";

/** Where a server states no limit. */
const maxStreams = 1000;
/** How much a server may send ahead of a stream's reader. HTTP/2's own 64 kB throttles a distant download. */
const streamWindow = 1_048_576;
const connectionWindow = 16 * streamWindow;
const pingMilliseconds = 2000;

const sessionOptions = {
  settings: { enablePush: false, initialWindowSize: streamWindow, maxHeaderListSize: maxHeadBytes },
  maxHeaderListPairs: maxHeadBytes / 32,
  // In megabytes. Node counts uploads that wait against this, and drops responses past it.
  maxSessionMemory: 2 ** 20,
  // Or a header whose value ends in a space would be dropped.
  strictFieldWhitespaceValidation: false,
};

/** One HTTP/2 session, on `node:http2`. */
export class Http2Connection implements Connection, Holder {
  ticks = 0;
  readonly #socket: Socket;
  readonly #session: ClientHttp2Session;
  readonly #owner: ConnectionOwner;
  readonly #idleTime: number;
  readonly #sent = new Map<PooledRequest, Http2Request>();
  /** The requests that have a reader or a caller waiting. */
  readonly #awaited = new Set<PooledRequest>();
  /** The last stream that the server took before it said GOAWAY. */
  #lastStreamId = Infinity;
  #responses = 0;
  #isRetired = false;
  #idleTimer: NodeJS.Timeout | undefined;
  #pingTimer: NodeJS.Timeout | undefined;

  constructor({ origin, socket }: OpenSocket, owner: ConnectionOwner, idleTime: number) {
    this.#socket = socket;
    this.#owner = owner;
    this.#idleTime = idleTime;
    this.#session = connect(origin, { ...sessionOptions, createConnection: () => socket });
    // Each stream gets the error too.
    this.#session.on("error", () => this.#retire()).on("close", () => this.#retire());
    this.#session.on("goaway", (_, lastStreamId) => {
      this.#lastStreamId = Math.min(lastStreamId, this.#lastStreamId);
      this.#retire();
    });
  }

  /** Waits until the server has said how many streams it takes. */
  async ready(): Promise<void> {
    await nextEvent(this.#session, "remoteSettings");
    if (!this.isUsable) return;
    this.#session.setLocalWindowSize(connectionWindow);
    this.#startIdling();
  }

  get isUsable(): boolean {
    return !this.#isRetired && !this.#session.closed && !this.#session.destroyed;
  }

  get carriesStream(): boolean {
    return [...this.#sent.keys()].some((request) => request.isStreaming);
  }

  canAdd(): boolean {
    return this.#sent.size < Math.min(this.#session.remoteSettings.maxConcurrentStreams ?? maxStreams, maxStreams);
  }

  send(request: PooledRequest): void {
    clearTimeout(this.#idleTimer);
    request.holder = this;
    const responsesBefore = this.#responses;
    const onOver = (failure?: StreamFailure): void => this.#onOver(request, failure, this.#responses > responsesBefore);
    try {
      this.#sent.set(request, new Http2Request(this.#session, request, onOver));
      this.#setAwaited(request, true);
    } catch (error) {
      this.#leave(request);
      request.fail(error);
    }
  }

  withdraw(request: PooledRequest): void {
    this.#sent.get(request)?.cancel();
    this.#leave(request);
    if (!request.status) this.#ping();
  }

  onFlow(request: PooledRequest): void {
    this.#setAwaited(request, !request.isPaused);
    if (!request.isPaused) this.#sent.get(request)?.read();
  }

  destroy(): void {
    clearTimeout(this.#idleTimer);
    clearTimeout(this.#pingTimer);
    this.#session.destroy();
    // Node waits for the server to close its side, which a dead one never does.
    setTimeout(() => this.#socket.destroy()).unref();
    this.#retire();
  }

  #onOver(request: PooledRequest, failure: StreamFailure | undefined, finishedOthers: boolean): void {
    // Refusals come in order, so the server has taken any earlier request that is still open.
    const [earliest] = this.#sent.keys();
    this.#leave(request);
    if (!failure) {
      this.#responses++;
      request.end();
    } else if (request.status || !this.#wasUnprocessed(failure)) {
      request.fail(failure.error);
    } else {
      this.#sendAgain(request, failure, finishedOthers || earliest !== request);
    }
  }

  /** A server that takes other requests makes progress, however often one is unlucky. */
  #sendAgain(request: PooledRequest, { streamId = Infinity }: StreamFailure, tookOthers: boolean): void {
    const wentAway = streamId > this.#lastStreamId;
    const makesProgress = wentAway ? this.#lastStreamId > 0 : this.#owner.onRefused(this, tookOthers);
    const error = makesProgress ? undefined : request.countRefusal();
    if (error) request.fail(error);
    else request.restart();
  }

  #wasUnprocessed({ isRefused, streamId }: StreamFailure): boolean {
    return isRefused || streamId === undefined || streamId > this.#lastStreamId;
  }

  #leave(request: PooledRequest): void {
    this.#sent.delete(request);
    this.#setAwaited(request, false);
    if (!this.#sent.size) this.#startIdling();
    if (this.isUsable) this.#owner.onRoom(this, !this.#sent.size);
  }

  /** Only a request that is waited for keeps the process alive. */
  #setAwaited(request: PooledRequest, isAwaited: boolean): void {
    if (isAwaited) this.#awaited.add(request);
    else this.#awaited.delete(request);
    holdProcess(this.#socket, this.#awaited.size > 0);
  }

  #startIdling(): void {
    holdProcess(this.#socket, false);
    clearTimeout(this.#idleTimer);
    this.#idleTimer = setTimeout(() => this.destroy(), this.#isRetired ? 0 : this.#idleTime).unref();
  }

  #retire(): void {
    if (this.#isRetired) return;
    this.#isRetired = true;
    if (!this.#sent.size) this.#startIdling();
    this.#owner.onRetired(this);
  }

  /** A call that got no response may be the first sign of a dead connection, on which all later ones would time out. */
  #ping(): void {
    if (this.#pingTimer || !this.isUsable) return;
    this.#pingTimer = setTimeout(() => this.#retire(), pingMilliseconds).unref();
    this.#session.ping(() => {
      clearTimeout(this.#pingTimer);
      this.#pingTimer = undefined;
    });
  }
}
