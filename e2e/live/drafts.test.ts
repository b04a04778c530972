// Drafts an SDK from the documents that a real server serves, and uses it, unedited, for ordinary calls.
import assert from "node:assert/strict";
import { test } from "node:test";
import { startGitea } from "./gitea-server.js";
import { startKubernetes } from "./kubernetes-server.js";
import { stop } from "./live-server.js";
import { draftedProject, runProgram } from "./program.js";

/** `beyondDocument` names the calls that no draft can get right, as the document is wrong about them. */
const subjects = [
  { name: "Gitea", folder: "gitea", start: startGitea, beyondDocument: [] },
  // It describes a Status, and the server sends the namespace.
  { name: "Kubernetes", folder: "kubernetes", start: startKubernetes, beyondDocument: ["delete a namespace"] },
];

for (const { name, folder, start, beyondDocument } of subjects) {
  test(`${name}'s draft compiles ordinary calls, and gets their right values`, async (context) => {
    const server = await start();
    context.after(() => stop(server));
    const { calls, failures, warnings } = await runProgram(draftedProject(server), folder, server);

    console.log(`${name}: ${calls - failures.size} of ${calls} calls`);
    for (const [call, failure] of failures) console.log(`- ${call}: ${failure}`);
    if (warnings) console.log(warnings);
    assert.ok(calls >= 40);
    assert.deepEqual([...failures.keys()].sort(), beyondDocument);
  });
}
