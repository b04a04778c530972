// nock patches fetch and node:http as it loads, and lets through what it has no route for.
import "nock";
import { runChecks } from "./checks.mjs";

console.log(JSON.stringify(await runChecks()));
// It does not pass an abort on, so the stalled requests would keep the process alive.
process.exit();
