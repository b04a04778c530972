import { maxHeaderSize } from "node:http";
import type { Socket } from "node:net";
import { clearTimeout, setTimeout } from "node:timers";
import { cutOf } from "../dispatch/cut-body.js";
import type { Connection, ConnectionOwner } from "./connection.js";
import { type ConnectionSettings, idleTimeOf, maxHeadBytes } from "./connection-settings.js";
import type { Link } from "./connector.js";
import { forProxy, promisesKeepAlive } from "./forwarding.js";
import { holdProcess } from "./hold-process.js";
import { readPastFailedWrites, skipInterimAnswers } from "./http1-socket.js";
import type { Holder, Job } from "./job.js";
import type { Turn, TurnOwner } from "./turn.js";
import type { Undici, UndiciClient } from "./undici.js";

type OnConnected = (...result: [null, Socket] | [Error, null]) => void;

/** One socket, with an undici client of its own that never gets another. So only the pool queues and sends again. */
export class Http1Connection implements Connection, Holder, TurnOwner {
  ticks = 0;
  readonly #forwarder: Link["forwarder"];
  readonly #socket: Socket;
  readonly #owner: ConnectionOwner;
  readonly #undici: Undici;
  readonly #client: UndiciClient;
  readonly #pipelining: number;
  readonly #expectAnswer: () => void;
  /** In the order of their answers. */
  readonly #turns: Turn[] = [];
  /** Set until undici has the socket. */
  #stopWatching: (() => void) | undefined;
  #hasAnswered = false;

  constructor(link: Link, owner: ConnectionOwner, settings: ConnectionSettings, undici: Undici) {
    this.#forwarder = link.forwarder;
    this.#socket = link.socket;
    this.#owner = owner;
    this.#undici = undici;
    const idleTime = idleTimeOf(settings);
    // To undici, 0 means that the connection is closed after its first answer.
    this.#pipelining = idleTime ? (settings.pipelining ?? 1) : 0;
    this.#client = new undici.Client(link.origin, {
      connect: (_, callback) => void Promise.resolve().then(() => this.#handOver(callback)),
      pipelining: this.#pipelining,
      maxHeaderSize: Math.max(maxHeadBytes, maxHeaderSize),
      ...(typeof settings.keepAlive === "number" && { keepAliveTimeout: idleTime, keepAliveMaxTimeout: idleTime }),
    });
    this.#expectAnswer = skipInterimAnswers(this.#socket);
    readPastFailedWrites(this.#socket);
    this.#socket.on("close", () => owner.onRetired(this));
    this.#stopWatching = watchUnused(this.#socket, idleTime);
  }

  get isUsable(): boolean {
    return this.#socket.writable;
  }

  get carriesStream(): boolean {
    return this.#turns.some(({ job }) => job.isStreaming);
  }

  canAdd(job: Job): boolean {
    if (this.#turns.length >= this.#pipelining || !job.canBePipelined) return false;
    return this.#turns.every((turn) => turn.job.canBePipelined && !turn.job.isAbandoned);
  }

  send(job: Job): void {
    const turn = new this.#undici.Turn(job, this, this.#turns.length > 0);
    if (!turn.isBehind) this.#expectAnswer();
    this.#turns.push(turn);
    job.holder = this;
    const forwarder = this.#forwarder;
    this.#client.dispatch(forwarder ? forProxy(job.wire, forwarder) : job.wire, turn);
  }

  /** HTTP/1.1 can cancel a request only by closing. That waits until the answers ahead of it have come. */
  withdraw(job: Job, reason: Error): void {
    if (this.#turns[0]?.job === job) this.destroy(reason);
  }

  onFlow(job: Job): void {
    // A stream that nobody reads must not keep the process alive.
    holdProcess(this.#socket, !job.isPaused || this.#turns.length > 1);
    if (!job.isPaused) this.#turns[0]?.resume?.();
  }

  /** undici then fails the turns that are left, which gives back those that were behind. */
  destroy(reason?: Error): void {
    this.#socket.destroy(reason);
  }

  onTurnEnded(turn: Turn): void {
    const cut = cutOf(this.#socket, turn.headers);
    if (cut) {
      this.onTurnFailed(turn, cut);
      return;
    }
    this.#hasAnswered = true;
    // The answer came before all of the request was out. A server that said yes may still be reading.
    if (this.#socket.writableLength && !turn.job.canBePipelined) {
      if (turn.job.status < 300) this.#socket.destroySoon();
      else this.destroy();
    } else if (this.#forwarder && !promisesKeepAlive(turn.headers)) {
      this.destroy();
    }
    this.#leave(turn);
    turn.job.end();
  }

  onTurnFailed(turn: Turn, error: Error): void {
    // The failure is not its own if it was behind another, or was waiting while the server closed a used connection.
    const isBystander = turn.isBehind || (this.#hasAnswered && !turn.isWritten);
    this.#leave(turn);
    if (isBystander && this.#socket.destroyed && !turn.job.status) turn.job.giveBack();
    else turn.job.fail(error);
  }

  #leave(turn: Turn): void {
    const index = this.#turns.indexOf(turn);
    if (index < 0) return;
    this.#turns.splice(index, 1);
    if (this.#turns[0]?.job.isAbandoned) this.destroy();
    if (this.isUsable) this.#owner.onRoom(this, !this.#turns.length);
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
