import { clearInterval, setInterval } from "node:timers";
import { Queue } from "../../platform/queue.js";
import { Connecting } from "./connecting.js";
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
  /** Each is dropped if its request gives up, so that one that stalls does not outlive a call's timeout. */
  readonly #connecting = new Map<Connecting, PooledRequest>();
  readonly #limit = new ConnectionLimit();
  #expectsHttp2: boolean;
  /** While it is set, one connection is tried at each tick. */
  #isShortOfFiles = false;
  #willAdvance = false;
  #clock: NodeJS.Timeout | undefined;

  constructor(origin: string, owner: PoolOwner) {
    this.origin = origin;
    this.#owner = owner;
    this.#expectsHttp2 = Boolean(owner.settings.http2) && origin.startsWith("https:");
  }

  get hasSockets(): boolean {
    return this.#connections.size + this.#connecting.size > 0;
  }

  add(request: PooledRequest): void {
    const connection = this.#queue.size || request.isRequeued ? undefined : this.#connectionFor(request);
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
    this.#stopConnecting((wantedBy) => wantedBy === request || !this.#queue.size);
  }

  onRoom(connection: Connection, isIdle: boolean): void {
    if (isIdle) this.#idle.push(connection);
    if (this.#queue.size) this.#advanceSoon();
  }

  onRetired(connection: Connection): void {
    if (!this.#connections.delete(connection)) return;
    this.#owner.shortage.freed++;
    const index = this.#idle.indexOf(connection);
    if (index >= 0) this.#idle.splice(index, 1);
    this.#advanceSoon();
  }

  stopConnecting(): void {
    this.#stopConnecting(() => true);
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
    void Promise.resolve().then(() => this.#advance());
  }

  #advance(): void {
    this.#willAdvance = false;
    while (this.#queue.first) {
      const request = this.#queue.first;
      const connection = this.#connectionFor(request);
      if (!connection) break;
      this.#queue.remove(request);
      request.inContext(() => connection.send(request));
    }
    const { last } = this.#queue;
    if (last) {
      while (!this.#isShortOfFiles && this.#needsConnection()) void this.#open(last);
      this.#clock ??= setInterval(() => this.#tick(), tickMilliseconds);
      return;
    }
    clearInterval(this.#clock);
    this.#clock = undefined;
    this.#isShortOfFiles = false;
    if (!this.hasSockets) this.#owner.onEmpty(this);
  }

  #tick(): void {
    this.#limit.tick(this.#connections);
    this.#advance();
    const { last } = this.#queue;
    if (last && this.#needsConnection()) void this.#open(last);
  }

  /** Whether to open one more for the requests in the queue. One HTTP/2 connection may serve them all. */
  #needsConnection(): boolean {
    const open = this.#connections.size;
    const limit = this.#owner.settings.connections ?? this.#limit.of(this.#expectsHttp2 ? "http2" : "http1", open);
    const wanted = this.#expectsHttp2 ? 1 : this.#queue.size;
    return this.#connecting.size < Math.min(wanted, limit - open);
  }

  async #open(wantedBy: PooledRequest): Promise<void> {
    const connecting = new Connecting();
    const freedBefore = this.#owner.shortage.freed;
    this.#connecting.set(connecting, wantedBy);
    try {
      const { connection, isHttp2 } = await this.#owner.open(this, connecting);
      if (this.#connecting.delete(connecting)) this.#adopt(connection, isHttp2);
      else connection.destroy();
    } catch (error) {
      if (this.#connecting.delete(connecting)) this.#onNotOpened(error, this.#owner.shortage.freed > freedBefore);
    }
    this.#advanceSoon();
  }

  #adopt(connection: Connection, isHttp2: boolean): void {
    this.#expectsHttp2 = isHttp2;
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
    if (this.#owner.shortage.explains(error) && (this.#owner.freeFiles() || hasFreedFile)) this.#isShortOfFiles = true;
    else if (!this.#expectsHttp2 || this.#connections.size) this.#failFirst(error);
    // They were all waiting for this one connection.
    else while (this.#queue.size) this.#failFirst(error);
  }

  #failFirst(error: unknown): void {
    const request = this.#queue.first;
    if (!request) return;
    this.#queue.remove(request);
    request.fail(error);
  }

  #stopConnecting(isUnwanted: (wantedBy: PooledRequest) => boolean): void {
    for (const [connecting, wantedBy] of this.#connecting) {
      if (!isUnwanted(wantedBy)) continue;
      this.#connecting.delete(connecting);
      connecting.stop();
    }
    this.#advanceSoon();
  }
}
