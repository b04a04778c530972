import { runChecks } from "../../checks.mjs";

export const runtime = "nodejs";

export async function GET() {
  return Response.json(await runChecks());
}
