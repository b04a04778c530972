import { runChecks } from "./checks.mjs";

export const handler = () => runChecks();
