import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { editAsAnAuthor } from "./edits.js";
import { compile, draft, restface, runNode } from "./workspace.js";

/** Drafts one version of a document, edits the draft, and updates it to the next version. It returns what failed. */
export async function checkUpdate(earlier: string, later: string, workspace: string): Promise<string[]> {
  const folder = join(workspace, "updated");
  const drafted = await draft(earlier, folder);
  if (!drafted.ok) return [`the draft failed: ${drafted.output}`];
  const methods = editAsAnAuthor(folder);
  const updated = await restface("update", later, "--out", folder);
  if (!updated.ok) return [`the update failed, or has conflicts: ${updated.output.slice(-500)}`];

  const text = textIn(folder);
  const failures = methods.filter((name) => !text.includes(` ${name}()`)).map((name) => `${name} is lost`);
  const again = await restface("update", later, "--out", folder);
  if (!again.ok || textIn(folder) !== text) failures.push("a second update changed something");
  const compiled = await compile("newest", [folder], workspace);
  if (!compiled.ok) return [...failures, `it does not compile: ${compiled.output}`];
  const checked = await runNode(["--import", "tsx", join(import.meta.dirname, "check-process.ts"), later, folder]);
  const found = checked.ok ? JSON.parse(checked.output.split("\n")[0] ?? "")[0].failures : [checked.output];
  console.log(`An update kept ${methods.length} methods of the author's. ${updated.output.split("\n")[0]}`);
  return [...failures, ...found];
}

function textIn(folder: string): string {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "utf8")).join("\n");
}
