import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const startTimeout = 120_000;

export async function freePorts(count: number): Promise<number[]> {
  const holders = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(holders.map((holder) => once(holder, "listening")));
  const ports = holders.map((holder) => (holder.address() as AddressInfo).port);
  await Promise.all(holders.map((holder) => once(holder.close(), "close")));
  return ports;
}

export async function freePort(): Promise<number> {
  return (await freePorts(1))[0];
}

export async function isListening(port: number): Promise<boolean> {
  const probe = connect(port, "127.0.0.1");
  const [{ status }] = await Promise.allSettled([once(probe, "connect")]);
  probe.destroy();
  return status === "fulfilled";
}

/** Starts a server, and waits until it is ready. It is killed when this process ends, and does not hold that up. */
export async function startServer(
  command: string,
  parameters: readonly string[],
  isReady: () => Promise<boolean>,
  options: SpawnOptions = {},
): Promise<ChildProcess> {
  const child = spawn(command, parameters, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  process.prependListener("exit", () => child.kill("SIGKILL"));
  let log = "";
  for (const output of [child.stdout, child.stderr] as Socket[]) output.on("data", (chunk) => (log += chunk)).unref();
  await once(child, "spawn");
  child.unref();

  const deadline = Date.now() + startTimeout;
  while (!(await isReady())) {
    if (child.exitCode !== null || Date.now() > deadline) throw new Error(`${command} did not start:\n${log}`);
    await sleep(50);
  }
  return child;
}
