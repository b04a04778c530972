import type { ConnectionOptions } from "node:tls";

/** How `nodeTransport` connects. */
export interface ConnectionSettings {
  /**
   * The most connections to one origin; further calls wait in the queue. By default 128, or 4 with HTTP/2, and more while
   * slow calls or streams hold those.
   */
  readonly connections?: number | undefined;
  /** How many milliseconds an idle connection is kept, or `false` to keep none. By default, what the server hints, else 4,000. */
  readonly keepAlive?: number | boolean | undefined;
  /** How many GET and HEAD requests may be under way on one HTTP/1.1 connection. 1 by default. */
  readonly pipelining?: number | undefined;
  /** Offers HTTP/2 to TLS servers. Off by default. */
  readonly http2?: boolean | undefined;
  /** A proxy's URL, or `"env"` to follow `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`. None by default. */
  readonly proxy?: string | URL | undefined;
  /** Node's TLS options: `{ ca }` for a private authority, `{ cert, key }` for a client certificate. */
  readonly tls?: ConnectionOptions | undefined;
  /** Connects to this Unix socket, whatever host the URL names. */
  readonly socketPath?: string | undefined;
}

/** As much as Chromium reads. Node's 16 kB is too little for some sites' cookies and security policies. */
export const maxHeadBytes = 262_144;

/** How many milliseconds an idle connection is kept when its server gives no hint. */
export function idleTimeOf({ keepAlive }: ConnectionSettings): number {
  if (keepAlive === false) return 0;
  // A timer that is set for longer fires at once.
  return typeof keepAlive === "number" ? Math.min(keepAlive, 2 ** 31 - 1) : 4000;
}
