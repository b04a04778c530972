import { reportChecks } from "./checks.mjs";

reportChecks();
