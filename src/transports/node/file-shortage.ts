import { isObject } from "../../platform/kinds.js";

const doubtMilliseconds = 1000;

/** What a transport knows of its process running out of file descriptors. */
export class FileShortage {
  /** How many connections have closed so far, each of which freed a file. */
  freed = 0;
  #lastSeen = -Infinity;

  /** Whether a connection could not be opened for want of a file. */
  explains(error: unknown): boolean {
    if (!isObject(error)) return false;
    const isOfLookup = error.syscall === "getaddrinfo";
    // glibc's resolver reports it as EBUSY.
    if (error.code === "EMFILE" || error.code === "ENFILE" || (isOfLookup && error.code === "EBUSY")) {
      this.#lastSeen = performance.now();
      return true;
    }
    // Or, if it could not read its own files, it says that the name is unknown.
    return isOfLookup && performance.now() - this.#lastSeen < doubtMilliseconds;
  }
}
