import { runChecks } from "../../checks.mjs";

export const GET = async () => Response.json(await runChecks());
