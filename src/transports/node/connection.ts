import type { Socket } from "node:net";
import type { PooledRequest } from "./pooled-request.js";

/** An open connection, as its pool sees it. */
export interface Connection {
  /** How often the pool's clock has ticked since the connection took its latest request. */
  ticks: number;
  /** False once it will take no more requests. */
  readonly isUsable: boolean;
  /** Whether a response on it has begun that is read as a stream. */
  readonly carriesStream: boolean;
  /** Whether it can take this request beside those that it has. */
  canAdd(request: PooledRequest): boolean;
  send(request: PooledRequest): void;
  destroy(): void;
}

/** What a connection tells its pool. */
export interface ConnectionOwner {
  /** A request has left the connection. */
  onRoom(connection: Connection, isIdle: boolean): void;
  /** The server has refused a request. True if that is because it is working on others, here or on another connection. */
  onRefused(connection: Connection, tookOthers: boolean): boolean;
  /** The connection takes no more requests, and closes once those that it has are done. It may say so more than once. */
  onRetired(connection: Connection): void;
}

/** Says whether a socket keeps the process alive. */
export function holdProcess(socket: Socket, holds: boolean): void {
  // A destroyed socket would add a listener each time, to apply this once it connects.
  if (socket.destroyed) return;
  if (holds) socket.ref();
  else socket.unref();
}
