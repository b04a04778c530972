import { spawn } from "node:child_process";

export interface Httpbin {
  readonly url: string;
  stop(): void;
}

/** Starts Debian's python3-httpbin on a free loopback port. Only Debian's own Python sees that package. */
export function startHttpbin(): Promise<Httpbin> {
  const child = spawn("/usr/bin/python3", ["-m", "httpbin.core", "--host", "127.0.0.1", "--port", "0"], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const stop = () => void child.kill();
  process.on("exit", stop);
  return new Promise((resolve, reject) => {
    let log = "";
    child.stderr.on("data", (chunk) => {
      log += chunk;
      const url = /Running on (http:\/\/127\.0\.0\.1:\d+)\s/.exec(log)?.[1];
      if (url) resolve({ url, stop });
    });
    child.on("error", reject);
    child.on("close", () => reject(new Error(`httpbin did not start. Is python3-httpbin installed?\n${log}`)));
  });
}
