import type { EventEmitter } from "node:events";
import type { Socket } from "node:net";
import { ignore } from "../../platform/functions.js";

/** The sockets of a connection that is being made, which may take several steps through a proxy. */
export class Connecting {
  readonly #sockets: Socket[] = [];
  #isStopped = false;

  /** Takes charge of a new socket, and waits for the event that says that it is ready. */
  async add<Added extends Socket>(socket: Added, readyEvent: string): Promise<Added> {
    // A socket's error must never be left without a listener, whoever has it at the time.
    this.#sockets.push(socket.on("error", ignore));
    if (this.#isStopped) socket.destroy();
    await nextEvent(socket, readyEvent);
    return socket;
  }

  stop(): void {
    this.#isStopped = true;
    for (const socket of this.#sockets.toReversed()) socket.destroy();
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
