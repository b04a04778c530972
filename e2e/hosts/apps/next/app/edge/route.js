import { runChecks } from "../../checks.mjs";

export const runtime = "edge";

export async function GET() {
  return Response.json(await runChecks());
}
