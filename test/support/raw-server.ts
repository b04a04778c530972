import { createServer } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { listen } from "./server.js";

/** A response's head, as text. */
export function headOf(status, headers = {}) {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return `HTTP/1.1 ${status} Status\r\n${lines.join("")}\r\n`;
}

/**
 * Answers the first bytes on each connection with these pieces, each in a packet of its own, and then closes it unless
 * `staysOpen` is set. `seen` holds those first bytes as text.
 */
export async function serveRaw(pieces, { staysOpen = false } = {}) {
  const seen = [];
  async function answer(socket, request) {
    seen.push(request.toString("latin1"));
    for (const piece of pieces) {
      socket.write(piece, "latin1");
      await nextTurn();
      await nextTurn();
    }
    if (!staysOpen) socket.end();
  }
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on("error", () => {}).once("data", (request) => answer(socket, request));
  });
  return { ...(await listen(server)), seen };
}
