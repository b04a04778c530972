// Runs one suite on the packed package in every runtime, or in those named: tsx e2e/runtimes/run.ts bun deno
import { pack, projectWith } from "../../tools/packed.js";
import { buildSuite } from "./build-suite.js";
import { inBrowser } from "./in-browser.js";
import { inProcess } from "./in-process.js";
import { inWorkerd } from "./in-workerd.js";
import { type StubServer, startStubServer } from "./stub-server.js";
import type { Result, Runtime } from "./suite/protocol.js";

/** Runs the built suite. It rejects if the runtime crashes, or when the signal aborts. */
type Launcher = (program: string, signal: AbortSignal, home: StubServer) => Promise<Result[]>;

const deadline = 120_000;
const launchers: Record<Runtime, Launcher> = {
  chromium: inBrowser("chromium"),
  firefox: inBrowser("firefox"),
  bun: inProcess("bun", "--no-install"),
  deno: inProcess("deno", "run", "--cached-only", "--no-prompt", "--allow-net=127.0.0.1"),
  workerd: inWorkerd,
  node: inProcess("node"),
};

const known = Object.keys(launchers) as Runtime[];
const named = process.argv.slice(2) as Runtime[];
const unknown = named.find((name) => !known.includes(name));
if (unknown) throw new Error(`${unknown} is not one of ${known.join(", ")}`);

const peers = ["zod", "bson", "tough-cookie"];
const project = projectWith(pack(), ...peers);
const [home, away] = await Promise.all([startStubServer(), startStubServer()]);

for (const runtime of named.length ? named : known) {
  const signal = AbortSignal.timeout(deadline);
  try {
    const program = await buildSuite(project, { runtime, home: home.origin, away: away.origin });
    report(runtime, await launchers[runtime](program, signal, home));
  } catch (error) {
    const reason = signal.aborted ? `it was still running after ${deadline} ms` : String(error);
    console.log(`${runtime}: did not finish\n${indent(reason)}`);
    process.exitCode = 1;
  }
}
home.close();
away.close();

function report(runtime: Runtime, results: Result[]): void {
  if (!results.length) throw new Error("no test ran");
  const failed = results.filter(({ failure }) => failure !== undefined);
  console.log(`${runtime}: ${results.length - failed.length} passed, ${failed.length} failed`);
  for (const { name, failure = "" } of failed) console.log(indent(`${name}\n${indent(failure)}`));
  if (failed.length) process.exitCode = 1;
}

function indent(text: string): string {
  return text.replace(/^/gm, "  ");
}
