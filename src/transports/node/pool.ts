import { clearInterval, setInterval } from "node:timers";
import { isObject } from "../../platform/kinds.js";
import { Queue } from "../../platform/queue.js";
import { afterOverduePoll, isPollOverdue } from "../dispatch/blocked-loop.js";
import { Connecting, PendingConnections } from "./connecting.js";
import type { Connection, ConnectionOwner } from "./connection.js";
import { ConnectionLimit, tickMilliseconds } from "./connection-limit.js";
import type { ConnectionSettings } from "./connection-settings.js";
import type { FileShortage } from "./file-shortage.js";
import type { Holder, PooledRequest } from "./pooled-request.js";

/** What a pool needs from its transport. */
export interface PoolOwner {
  readonly settings: ConnectionSettings;
  readonly shortage: FileShortage;
  /** Closes the idle connections of all pools. False if they have no socket whose file could become free. */
  freeFiles(): boolean;
  open(pool: Pool, connecting: Connecting): Promise<{ connection: Connection; isHttp2: boolean }>;
  onEmpty(pool: Pool): void;
}

/** The connections to one origin, and the requests that wait for one. */
export class Pool implements ConnectionOwner, Holder {
  readonly origin: string;
  readonly #owner: PoolOwner;
  readonly #queue = new Queue<PooledRequest>();
  readonly #connections = new Set<Connection>();
  /** The latest is used first, so that those that a burst left over time out. */
  readonly #idle: Connection[] = [];
  readonly #pending = new PendingConnections();
  readonly #limit = new ConnectionLimit();
  #expectsHttp2: boolean;
  /** How many more connections may be tried before the next tick, and how many each tick allows. */
  #opensLeft = Infinity;
  #opensPerTick = Infinity;
  /** How many more requests may be sent. Once a busy server has refused one, each response and each tick allows one. */
  #sendsLeft = Infinity;
  #willAdvance = false;
  #clock: NodeJS.Timeout | undefined;

  constructor(origin: string, owner: PoolOwner) {
    this.origin = origin;
    this.#owner = owner;
    this.#expectsHttp2 = Boolean(owner.settings.http2) && origin.startsWith("https:");
  }

  get hasSockets(): boolean {
    return this.#connections.size + this.#pending.size > 0;
  }

  add(request: PooledRequest): void {
    const mustWait = this.#queue.size > 0 || request.isRequeued || isPollOverdue();
    const connection = mustWait ? undefined : this.#connectionFor(request);
    if (connection) {
      connection.send(request);
      return;
    }
    request.holder = this;
    request.keepContext();
    if (request.isRequeued) this.#queue.addFirst(request);
    else this.#queue.addLast(request);
    this.#advanceSoon();
  }

  withdraw(request: PooledRequest): void {
    this.#queue.remove(request);
    if (this.#queue.size) this.#pending.onCallGaveUp();
    else this.stopConnecting();
  }

  onRoom(connection: Connection, isIdle: boolean): void {
    if (isIdle) this.#idle.push(connection);
    this.#sendsLeft++;
    if (this.#queue.size) this.#advanceSoon();
  }

  onRefused(connection: Connection, tookOthers: boolean): boolean {
    const isOtherInUse = (other: Connection): boolean => other !== connection && !this.#idle.includes(other);
    const isServerBusy = tookOthers || [...this.#connections].some(isOtherInUse);
    if (isServerBusy) this.#sendsLeft = 0;
    return isServerBusy;
  }

  onRetired(connection: Connection): void {
    if (!this.#connections.delete(connection)) return;
    this.#owner.shortage.freed++;
    const index = this.#idle.indexOf(connection);
    if (index >= 0) this.#idle.splice(index, 1);
    this.#advanceSoon();
  }

  stopConnecting(): void {
    this.#pending.stopAll();
    this.#advanceSoon();
  }

  closeIdle(): void {
    for (const connection of this.#idle.splice(0)) connection.destroy();
  }

  destroy(): void {
    this.stopConnecting();
    for (const connection of this.#connections) connection.destroy();
  }

  #connectionFor(request: PooledRequest): Connection | undefined {
    let found = this.#idle.pop();
    while (found && !found.isUsable) found = this.#idle.pop();
    const isShared = this.#expectsHttp2 || (this.#owner.settings.pipelining ?? 1) > 1;
    if (!found && isShared) found = this.#busyConnectionFor(request);
    if (found) found.ticks = 0;
    return found;
  }

  #busyConnectionFor(request: PooledRequest): Connection | undefined {
    for (const connection of this.#connections) {
      if (connection.isUsable && connection.canAdd(request)) return connection;
    }
    return undefined;
  }

  /** Not at once: a connection reports from inside its parser, before it knows whether it will stay open. */
  #advanceSoon(): void {
    if (this.#willAdvance) return;
    this.#willAdvance = true;
    void (afterOverduePoll() ?? Promise.resolve()).then(() => this.#advance());
  }

  #advance(): void {
    this.#willAdvance = false;
    while (this.#queue.first && this.#sendsLeft > 0) {
      const request = this.#queue.first;
      const connection = this.#connectionFor(request);
      if (!connection) break;
      this.#queue.remove(request);
      this.#sendsLeft--;
      request.inContext(() => connection.send(request));
    }
    if (this.#queue.size) {
      while (this.#opensLeft > 0 && this.#wantsConnection() && this.#hasRoom()) void this.#open();
      this.#clock ??= setInterval(() => this.#tick(), tickMilliseconds);
      return;
    }
    clearInterval(this.#clock);
    this.#clock = undefined;
    this.#opensLeft = this.#opensPerTick = this.#sendsLeft = Infinity;
    this.#pending.stopStalled();
    if (!this.hasSockets) this.#owner.onEmpty(this);
  }

  #tick(): void {
    this.#limit.tick(this.#connections);
    this.#pending.tick(this.#wantsConnection() && !this.#hasRoom());
    this.#opensLeft = this.#opensPerTick;
    this.#sendsLeft++;
    this.#advanceSoon();
  }

  /** One HTTP/2 connection may serve the whole queue. */
  #wantsConnection(): boolean {
    return this.#sendsLeft > 0 && this.#pending.expected < (this.#expectsHttp2 ? 1 : this.#queue.size);
  }

  #hasRoom(): boolean {
    const open = this.#connections.size;
    const limit = this.#owner.settings.connections ?? this.#limit.of(this.#expectsHttp2 ? "http2" : "http1", open);
    return open + this.#pending.size < limit;
  }

  async #open(): Promise<void> {
    const connecting = new Connecting();
    const freedBefore = this.#owner.shortage.freed;
    this.#opensLeft--;
    this.#pending.add(connecting);
    try {
      const { connection, isHttp2 } = await this.#owner.open(this, connecting);
      if (this.#pending.remove(connecting)) this.#adopt(connection, isHttp2);
      else connection.destroy();
    } catch (error) {
      if (this.#pending.remove(connecting)) this.#onNotOpened(error, this.#owner.shortage.freed > freedBefore);
    }
    this.#advanceSoon();
  }

  #adopt(connection: Connection, isHttp2: boolean): void {
    this.#expectsHttp2 = isHttp2;
    this.#pending.onOpened();
    if (connection.isUsable) {
      this.#connections.add(connection);
      this.#idle.push(connection);
      return;
    }
    // A server that is shutting down may say GOAWAY as its first word.
    const error = this.#queue.first?.countRefusal();
    if (error) this.#failFirst(error);
  }

  /** A lookup reports from another thread, so the file that it lacked may have been freed since. */
  #onNotOpened(error: unknown, hasFreedFile: boolean): void {
    if (this.#owner.shortage.explains(error) && (this.#owner.freeFiles() || hasFreedFile)) {
      this.#opensLeft = 0;
      this.#opensPerTick = 1;
    } else if (isObject(error) && error.code === "EAGAIN") {
      // A Unix socket's backlog is full. TCP would try again by itself.
      this.#opensLeft = 0;
    } else if (!this.#expectsHttp2 || this.#connections.size) {
      this.#failFirst(error);
    } else {
      // They were all waiting for this one connection.
      while (this.#queue.size) this.#failFirst(error);
    }
  }

  #failFirst(error: unknown): void {
    const request = this.#queue.first;
    if (!request) return;
    this.#queue.remove(request);
    request.fail(error);
  }
}
