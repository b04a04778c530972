import { join } from "node:path";
import { editAsAnAuthor } from "../../e2e/openapi/edits.js";
import { root } from "../../tools/packed.js";
import type { Figure } from "../measures.js";
import { draft, github, runNode, workspace } from "./workspace.js";

/** Updates an edited and formatted draft of GitHub Enterprise Server from 3.7 to 3.8. A conflict fails it. */
export async function updateFigures(): Promise<Figure[]> {
  const folder = join(workspace, "enterprise");
  await draft(join(github, "../ghes-3.7.json"), folder);
  editAsAnAuthor(folder);
  const start = performance.now();
  await runNode(join(root, "dist/cli/main.js"), "update", join(github, "../ghes-3.8.json"), "--out", folder);
  return [{ name: "GitHub Enterprise Server 3.7 to 3.8, seconds", value: (performance.now() - start) / 1000 }];
}
