// Installs the packed package and an SDK into every host, or into those named: tsx e2e/hosts/run.ts jest30 next
import { availableParallelism } from "node:os";
import { describe, type TestContext, test } from "node:test";
import { bundlers } from "./hosts/bundlers.js";
import { copies } from "./hosts/copies.js";
import { angular, next, svelteKit } from "./hosts/frameworks.js";
import { libraries, plainNode, typeScript, withoutZod } from "./hosts/node.js";
import { oldestPeers, tooOldPeers, tooOldZod, usualPeers } from "./hosts/peers.js";
import { reactNative } from "./hosts/react-native.js";
import { jest29, jest30, vitest } from "./hosts/test-runners.js";

/** The slowest come first, so that the quick ones fill the time beside them. */
const hosts: Record<string, (context: TestContext) => Promise<void>> = {
  next,
  reactNative,
  angular,
  svelteKit,
  jest29,
  jest30,
  vitest,
  bundlers,
  typeScript,
  plainNode,
  libraries,
  copies,
  withoutZod,
  usualPeers,
  oldestPeers,
  tooOldPeers,
  tooOldZod,
};

const known = Object.keys(hosts);
const named = process.argv.slice(2);
const unknown = named.find((name) => !known.includes(name));
if (unknown) throw new Error(`${unknown} is not one of ${known.join(", ")}`);

describe("hosts", { concurrency: availableParallelism() }, () => {
  for (const name of named.length ? named : known) test(name, hosts[name]);
});
