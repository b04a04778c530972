import { type ClientHttp2Session, connect } from "node:http2";
import type { Socket } from "node:net";
import { clearTimeout, setTimeout } from "node:timers";
import { nextEvent } from "./connecting.js";
import type { Connection, ConnectionOwner } from "./connection.js";
import { maxHeadBytes } from "./connection-settings.js";
import type { Link } from "./connector.js";
import { holdProcess } from "./hold-process.js";
import { type Cut, Http2Call } from "./http2-call.js";
import type { Holder, Job } from "./job.js";

/** Where a server states no limit. */
const maxStreams = 1000;
/** How much a server may send ahead of a stream's reader. HTTP/2's own 64 kB throttles a distant download. */
const streamWindow = 1_048_576;
const connectionWindow = 16 * streamWindow;
const pingMilliseconds = 2000;

const sessionOptions = {
  settings: { enablePush: false, initialWindowSize: streamWindow, maxHeaderListSize: maxHeadBytes },
  maxHeaderListPairs: maxHeadBytes / 32,
  // In megabytes. Node counts uploads that wait against this, and drops answers past it.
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
  readonly #calls = new Map<Job, Http2Call>();
  /** The jobs that have a reader or a caller waiting. */
  readonly #awaited = new Set<Job>();
  /** The last stream that the server took before it said GOAWAY. */
  #lastStreamId = Infinity;
  #isRetired = false;
  #idleTimer: NodeJS.Timeout | undefined;
  #pingTimer: NodeJS.Timeout | undefined;

  constructor({ origin, socket }: Link, owner: ConnectionOwner, idleTime: number) {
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
    this.#rest();
  }

  get isUsable(): boolean {
    return !this.#isRetired && !this.#session.closed && !this.#session.destroyed;
  }

  get carriesStream(): boolean {
    return [...this.#calls.keys()].some((job) => job.isStreaming);
  }

  canAdd(): boolean {
    return this.#calls.size < Math.min(this.#session.remoteSettings.maxConcurrentStreams ?? maxStreams, maxStreams);
  }

  send(job: Job): void {
    clearTimeout(this.#idleTimer);
    job.holder = this;
    try {
      this.#calls.set(job, new Http2Call(this.#session, job, (cut) => this.#onOver(job, cut)));
      this.#setAwaited(job, true);
    } catch (error) {
      this.#leave(job);
      job.fail(error);
    }
  }

  withdraw(job: Job): void {
    this.#calls.get(job)?.cancel();
    this.#leave(job);
    if (!job.status) this.#checkPulse();
  }

  onFlow(job: Job): void {
    this.#setAwaited(job, !job.isPaused);
    if (!job.isPaused) this.#calls.get(job)?.read();
  }

  destroy(): void {
    clearTimeout(this.#idleTimer);
    clearTimeout(this.#pingTimer);
    this.#session.destroy();
    // Node waits for the server to close its side, which a dead one never does.
    setTimeout(() => this.#socket.destroy()).unref();
    this.#retire();
  }

  #onOver(job: Job, cut: Cut | undefined): void {
    this.#leave(job);
    if (!cut) job.end();
    else if (job.status || !this.#wasUnprocessed(cut)) job.fail(cut.error);
    else this.#sendAgain(job, cut);
  }

  #sendAgain(job: Job, { streamId = Infinity }: Cut): void {
    // A server that goes away after taking some requests makes progress, however often one job is unlucky.
    const tookOthers = this.#lastStreamId > 0 && streamId > this.#lastStreamId;
    const error = tookOthers ? undefined : job.countRefusal();
    if (error) job.fail(error);
    else job.restart();
  }

  #wasUnprocessed({ isRefused, streamId }: Cut): boolean {
    return isRefused || streamId === undefined || streamId > this.#lastStreamId;
  }

  #leave(job: Job): void {
    this.#calls.delete(job);
    this.#setAwaited(job, false);
    if (!this.#calls.size) this.#rest();
    if (this.isUsable) this.#owner.onRoom(this, !this.#calls.size);
  }

  /** Only a job that is waited for keeps the process alive. */
  #setAwaited(job: Job, isAwaited: boolean): void {
    if (isAwaited) this.#awaited.add(job);
    else this.#awaited.delete(job);
    holdProcess(this.#socket, this.#awaited.size > 0);
  }

  #rest(): void {
    holdProcess(this.#socket, false);
    clearTimeout(this.#idleTimer);
    this.#idleTimer = setTimeout(() => this.destroy(), this.#isRetired ? 0 : this.#idleTime).unref();
  }

  #retire(): void {
    if (this.#isRetired) return;
    this.#isRetired = true;
    if (!this.#calls.size) this.#rest();
    this.#owner.onRetired(this);
  }

  /** A call that got no answer may be the first sign of a dead connection, on which all later ones would time out. */
  #checkPulse(): void {
    if (this.#pingTimer || !this.isUsable) return;
    this.#pingTimer = setTimeout(() => this.#retire(), pingMilliseconds).unref();
    this.#session.ping(() => {
      clearTimeout(this.#pingTimer);
      this.#pingTimer = undefined;
    });
  }
}
