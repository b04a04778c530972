import { isWorkerd } from "../../platform/runtime.js";

/** Lets all who want a key at the same time wait for one read of it. */
export class SharedReads<Value> {
  readonly #running = new Map<string, Promise<Value>>();

  async read(key: string, start: () => Promise<Value>): Promise<Value> {
    // In workerd, work belongs to one incoming request, and is dropped with it.
    if (isWorkerd()) return start();
    const running = this.#running.get(key) ?? start();
    this.#running.set(key, running);
    try {
      return await running;
    } finally {
      if (this.#running.get(key) === running) this.#running.delete(key);
    }
  }

  /** Keeps later readers from a read that began before the key changed. */
  outdate(key: string): void {
    this.#running.delete(key);
  }
}
