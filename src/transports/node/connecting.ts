import type { EventEmitter } from "node:events";
import type { Socket } from "node:net";
import { ignore } from "../../platform/functions.js";

/** The sockets of a connection that is being made, which may take several steps through a proxy. */
export class Connecting {
  readonly #sockets: Socket[] = [];
  isStopped = false;

  /** Takes charge of a new socket, and waits for the event that says that it is ready. */
  async add<Added extends Socket>(socket: Added, readyEvent: string): Promise<Added> {
    // A socket's error must never be left without a listener, whoever has it at the time.
    this.#sockets.push(socket.on("error", ignore));
    if (this.isStopped) socket.destroy();
    await nextEvent(socket, readyEvent);
    return socket;
  }

  stop(): void {
    this.isStopped = true;
    for (const socket of this.#sockets.toReversed()) socket.destroy();
  }
}

/** About a second. */
const firstStallTicks = 40;

interface Attempt {
  ticks: number;
  /** Whether a call has given up while it waited for this connection. */
  hasLostCall: boolean;
  isStalled: boolean;
}

/**
 * The connections that a pool is making. A handshake that has stalled looks like one that is slow, so it goes on while
 * another is tried beside it. Each further one gets twice as long.
 */
export class PendingConnections {
  /** Oldest first. */
  readonly #attempts = new Map<Connecting, Attempt>();
  #stalled = 0;
  #stallTicks = firstStallTicks;

  get size(): number {
    return this.#attempts.size;
  }

  /** How many can be counted on. */
  get expected(): number {
    return this.#attempts.size - this.#stalled;
  }

  add(connecting: Connecting): void {
    this.#attempts.set(connecting, { ticks: 0, hasLostCall: false, isStalled: false });
  }

  /** False if it has been stopped. */
  remove(connecting: Connecting): boolean {
    if (this.#attempts.get(connecting)?.isStalled) this.#stalled--;
    return this.#attempts.delete(connecting);
  }

  onCallGaveUp(): void {
    for (const attempt of this.#attempts.values()) attempt.hasLostCall = true;
  }

  /** `needsRoom` says that the pool may open no other until one of these is dropped. */
  tick(needsRoom: boolean): void {
    for (const attempt of this.#attempts.values()) {
      attempt.ticks += attempt.hasLostCall ? 4 : 1;
      if (attempt.isStalled || attempt.ticks < this.#stallTicks) continue;
      attempt.isStalled = true;
      this.#stalled++;
      this.#stallTicks *= 2;
    }
    if (needsRoom) this.#stop(({ isStalled, hasLostCall }) => isStalled && hasLostCall);
  }

  onOpened(): void {
    this.#stallTicks = firstStallTicks;
  }

  stopStalled(): void {
    if (this.#stalled) this.#stop(({ isStalled }) => isStalled);
  }

  stopAll(): void {
    this.#stop(() => true);
  }

  #stop(isUnwanted: (attempt: Attempt) => boolean): void {
    for (const [connecting, attempt] of this.#attempts) {
      if (isUnwanted(attempt) && this.remove(connecting)) connecting.stop();
    }
  }
}

/** Waits for an event of a socket or a session. It rejects if that fails or closes first. */
export function nextEvent(source: EventEmitter, name: string): Promise<void> {
  return new Promise((resolve, reject) => {
    function settle(error?: Error): void {
      source.off(name, onEvent).off("error", settle).off("close", onClose);
      if (error) reject(error);
      else resolve();
    }
    const onEvent = (): void => settle();
    const onClose = (): void => settle(new Error("the connection closed before it was ready"));
    source.on(name, onEvent).on("error", settle).on("close", onClose);
  });
}
