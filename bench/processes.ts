import { type ChildProcess, fork } from "node:child_process";
import type { Workload } from "./workloads.js";

const rounds = 31;
const roundMilliseconds = 300;

/** Runs one of our scripts on a given Node. It ends when it is disconnected. */
export function start(node: string, script: string, input: unknown, execArgv: string[] = []): ChildProcess {
  return fork(new URL(script, import.meta.url), [JSON.stringify(input)], { execPath: node, execArgv });
}

export function messageFrom<Message>(child: ChildProcess): Promise<Message> {
  return new Promise((resolve, reject) => {
    const fail = (code: number | null): void => reject(new Error(`${child.spawnargs.join(" ")} ended with ${code}`));
    child.once("close", fail).once("message", (message) => {
      child.off("close", fail);
      resolve(message as Message);
    });
  });
}

/** Each workload's calls a second, round by round. They take turns, so that a slow spell of the machine hits all alike. */
export async function measureRates(
  node: string,
  baseUrl: string,
  workloads: readonly Workload[],
  warmUpMilliseconds: number,
): Promise<number[][]> {
  const clients = workloads.map((workload) => ({
    child: start(node, "rate-process.js", [workload, baseUrl]),
    rates: [] as number[],
  }));
  const runFor = (child: ChildProcess, milliseconds: number): Promise<number> => {
    child.send(milliseconds);
    return messageFrom(child);
  };
  await Promise.all(clients.map(({ child }) => messageFrom(child)));
  for (const { child } of clients) await runFor(child, warmUpMilliseconds);
  for (let round = 0; round < rounds; round++) {
    for (const { child, rates } of round % 2 ? clients.toReversed() : clients) {
      rates.push(await runFor(child, roundMilliseconds));
    }
  }
  for (const { child } of clients) child.disconnect();
  return clients.map(({ rates }) => rates);
}
