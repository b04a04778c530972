import assert from "node:assert/strict";
import { type ChildProcess, execFileSync } from "node:child_process";

/** A real server that runs on loopback. */
export interface LiveServer {
  readonly processes: readonly ChildProcess[];
  /** What a program needs in its environment to call it. */
  readonly env: Record<string, string>;
  /** The text of the documents that it serves, by the folder to draft each into. */
  readonly documents: Record<string, string>;
}

/** Checks both ends of each socket that the server has open, and kills it. */
export function stop({ processes }: LiveServer): void {
  const sockets = execFileSync("ss", ["--no-header", "--numeric", "--all", "--tcp", "--udp", "--processes"]);
  for (const child of processes) child.kill("SIGKILL");
  for (const { pid, spawnfile } of processes) {
    const own = `${sockets}`.split("\n").filter((line) => line.includes(`pid=${pid},`));
    assert.notDeepEqual(own, [], `ss shows no socket of ${spawnfile}`);
    for (const line of own) assert.match(line, /\s127\.0\.0\.1:\d+\s+(127\.0\.0\.1:\d+|0\.0\.0\.0:\*)\s/);
  }
}
