#!/usr/bin/env node
import { run } from "./run.js";

// A reader such as `head` may leave before the summary ends.
process.stdout.on("error", () => {});

run(process.argv.slice(2), process).then((exitCode) => {
  process.exitCode = exitCode;
});
