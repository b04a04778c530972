// What undici gets wrong, mended from the socket below it.
import type { Socket } from "node:net";

/** 101 is no interim response: what follows it is not HTTP. */
const interimStatusLine = /^HTTP\/1\.\d 1(?!01)\d\d/;
const statusStart = "HTTP/1.1 ".length;
const statusEnd = "HTTP/1.1 100".length;
const digitOne = 0x31;

/**
 * Drops the interim responses in front of a response. A client must accept any number of them, asked for or not
 * (RFC 9110, 15.2), but undici takes `100 Continue` for an error. Call the result whenever a response is due to begin.
 */
export function skipInterimResponses(socket: Socket): () => void {
  const push = socket.push.bind(socket);
  let isAtStart = false;
  let held: Buffer | undefined;
  socket.push = (chunk: Buffer | null) => {
    if (!isAtStart || !chunk) return push(chunk);
    let bytes = held ? Buffer.concat([held, chunk]) : chunk;
    while (bytes.length < statusEnd || isInterim(bytes)) {
      const length = headLengthOf(bytes);
      if (length !== undefined && isInterim(bytes)) {
        bytes = bytes.subarray(length);
      } else if (bytes.length < maxShortHeadBytes) {
        held = bytes;
        return true;
      } else {
        break;
      }
    }
    held = undefined;
    isAtStart = false;
    return push(bytes);
  };
  return () => {
    isAtStart = true;
  };
}

function isInterim(bytes: Buffer): boolean {
  return bytes[statusStart] === digitOne && interimStatusLine.test(bytes.toString("latin1", 0, statusEnd));
}

type Callback = (error?: NodeJS.ErrnoException | null) => void;

/**
 * A server may reject an upload and close without reading it. The next write then fails, and Node would destroy the
 * socket with the response unread (RFC 9112, 9.5). So that write is left to hang, and the reading side ends the socket.
 */
export function readPastFailedWrites(socket: Socket): void {
  const write = socket._write.bind(socket);
  const writeMany = socket._writev?.bind(socket);
  socket._write = (chunk, encoding, callback) => write(chunk, encoding, unlessPeerClosed(callback));
  if (writeMany) socket._writev = (chunks, callback) => writeMany(chunks, unlessPeerClosed(callback));
}

function unlessPeerClosed(callback: Callback): Callback {
  return (error) => {
    if (error?.code !== "EPIPE" && error?.code !== "ECONNRESET") callback(error);
  };
}

/** The most that is read of a head that is not the final response: a proxy's, or an interim one. */
export const maxShortHeadBytes = 16_384;

/** The length of the HTTP/1.1 head that the bytes start with, once its empty line has come. */
export function headLengthOf(bytes: Buffer): number | undefined {
  const emptyLine = /\n\r?\n/.exec(bytes.toString("latin1", 0, maxShortHeadBytes));
  return emptyLine ? emptyLine.index + emptyLine[0].length : undefined;
}
