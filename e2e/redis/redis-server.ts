import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../support/processes.js";

/** Debian's redis-server, on a loopback port and in a folder of its own. It logs each write, so a restart loses nothing. */
export class RedisServer {
  readonly #folder = mkdtempSync(join(tmpdir(), "restface-redis-"));
  readonly #killNow = () => void this.#child?.kill("SIGKILL");
  #child: ChildProcess | undefined;
  #port = 0;

  get url(): string {
    return `redis://127.0.0.1:${this.#port}`;
  }

  /** Starts it, or starts it again on the same port. */
  async start(): Promise<void> {
    this.#port ||= await freePort();
    const settings = { bind: "127.0.0.1", port: this.#port, dir: this.#folder, save: "", appendonly: "yes" };
    const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]);
    const child = spawn("redis-server", flags, { stdio: ["ignore", "pipe", "inherit"] });
    this.#child = child;
    process.on("exit", this.#killNow);
    await new Promise<void>((resolve, reject) => {
      let log = "";
      child.stdout.on("data", (chunk) => {
        log += chunk;
        if (log.includes("Ready to accept connections")) resolve();
      });
      child.on("error", (cause) => reject(new Error("redis-server did not start. Is it installed?", { cause })));
      child.on("close", () => reject(new Error(`redis-server stopped:\n${log}`)));
    });
  }

  freeze(): void {
    this.#child?.kill("SIGSTOP");
  }

  thaw(): void {
    this.#child?.kill("SIGCONT");
  }

  async kill(): Promise<void> {
    const child = this.#child;
    this.#child = undefined;
    process.off("exit", this.#killNow);
    if (child?.kill("SIGKILL")) await once(child, "close");
  }

  async remove(): Promise<void> {
    await this.kill();
    rmSync(this.#folder, { recursive: true });
  }
}
