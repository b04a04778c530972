import { refuse } from "../../errors/rest-error.js";
import { addressOf } from "./address.js";
import type { Connecting } from "./connecting.js";
import type { Connection } from "./connection.js";
import { type ConnectionSettings, idleTimeOf } from "./connection-settings.js";
import { Connector } from "./connector.js";
import { FileShortage } from "./file-shortage.js";
import { Http1Connection } from "./http1-connection.js";
import { Http2Connection } from "./http2-connection.js";
import { Pool, type PoolOwner } from "./pool.js";
import type { PooledRequest } from "./pooled-request.js";
import { proxyFor } from "./proxy.js";
import { loadUndici, type Undici } from "./undici.js";

/** A transport's pools, one for each origin that is in use. */
export class Pools implements PoolOwner {
  readonly settings: ConnectionSettings;
  readonly shortage = new FileShortage();
  readonly #connector: Connector;
  readonly #byOrigin = new Map<string, Pool>();
  /** Those that have opened a connection since the transport last had no call. */
  readonly #grown = new Set<Pool>();
  #undici: Promise<Undici> | undefined;

  constructor(settings: ConnectionSettings) {
    this.settings = settings;
    this.#connector = new Connector(settings);
  }

  freeFiles(): boolean {
    let hasSockets = false;
    for (const pool of this.#byOrigin.values()) {
      hasSockets ||= pool.hasSockets;
      pool.closeIdle();
    }
    return hasSockets;
  }

  add(request: PooledRequest): void {
    const { origin } = request.options;
    // Inside a tunnel, the origin would get it.
    if (request.original.headers["proxy-authorization"] && proxyFor(addressOf(new URL(origin)), this.settings.proxy)) {
      refuse("a proxy's credentials belong in its URL, not in a header");
    }
    let pool = this.#byOrigin.get(origin);
    if (!pool) {
      pool = new Pool(origin, this);
      this.#byOrigin.set(origin, pool);
    }
    pool.add(request);
  }

  async open(pool: Pool, connecting: Connecting): Promise<{ connection: Connection; isHttp2: boolean }> {
    this.#grown.add(pool);
    this.#undici ??= loadUndici();
    const undici = await this.#undici;
    try {
      const opened = await this.#connector.connect(pool.origin, connecting);
      if (!opened.isHttp2)
        return { connection: new Http1Connection(opened, pool, this.settings, undici), isHttp2: false };
      const connection = new Http2Connection(opened, pool, idleTimeOf(this.settings));
      await connection.ready();
      return { connection, isHttp2: true };
    } catch (error) {
      connecting.stop();
      throw error;
    }
  }

  onEmpty(pool: Pool): void {
    this.#grown.delete(pool);
    if (this.#byOrigin.get(pool.origin) === pool) this.#byOrigin.delete(pool.origin);
  }

  /** Call it when no call is left: a socket that is still connecting would keep the process alive. */
  stopConnecting(): void {
    if (!this.#grown.size) return;
    for (const pool of this.#grown) pool.stopConnecting();
    this.#grown.clear();
  }

  destroy(): void {
    for (const pool of this.#byOrigin.values()) pool.destroy();
  }
}
