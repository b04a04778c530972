import { runChecks } from "./checks.mjs";

console.log(JSON.stringify(await runChecks()));
