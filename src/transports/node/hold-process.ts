import type { Socket } from "node:net";

/** Says whether a socket keeps the process alive. */
export function holdProcess(socket: Socket, holds: boolean): void {
  // A destroyed socket would add a listener each time, to apply this once it connects.
  if (socket.destroyed) return;
  if (holds) socket.ref();
  else socket.unref();
}
