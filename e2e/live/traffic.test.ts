// Records one run against a real Gitea, corrects drafts with it, and runs the same program with those.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { scratch } from "../../tools/packed.js";
import { startGitea } from "./gitea-server.js";
import { type LiveServer, stop } from "./live-server.js";
import { draftedProject, type Report, runProgram } from "./program.js";

const har = join(scratch(), "gitea.har");

/** The program needs an empty server. */
async function runOnNewGitea(label: string, change: (server: LiveServer) => LiveServer, ...flags: string[]) {
  const server = await startGitea();
  try {
    const changed = change(server);
    const project = draftedProject(changed, ...flags);
    const report: Report = await runProgram(project, "gitea", changed);
    console.log(`Gitea, ${label}: ${report.calls - report.failures.size} of ${report.calls} calls`);
    return { ...report, server, record: readFileSync(join(project, "drafts/gitea/restface.record"), "utf8") };
  } finally {
    stop(server);
  }
}

/** Takes the schema from the successes of every second operation. */
function withHalfOfItsSchemas(server: LiveServer): LiveServer {
  const document = JSON.parse(server.documents.gitea);
  const operations = Object.values<object>(document.paths).flatMap((path) => Object.values(path));
  for (const { responses, produces } of operations.filter((_, index) => index % 2)) {
    if (String(produces) !== "application/json") continue;
    for (const status of ["200", "201"]) if (responses[status]) responses[status] = { description: "" };
  }
  return { ...server, documents: { gitea: JSON.stringify(document) } };
}

test("one recorded run makes up for the schemas that a document lacks", async () => {
  const recorded = (server: LiveServer) => ({ ...withHalfOfItsSchemas(server), env: { ...server.env, HAR_FILE: har } });
  const before = await runOnNewGitea("with half of its schemas", recorded);
  const after = await runOnNewGitea("with half of its schemas and --traffic", withHalfOfItsSchemas, "--traffic", har);
  for (const [call, failure] of after.failures) console.log(`- ${call}: ${failure}`);
  assert.ok(before.failures.size >= 10);
  assert.ok(after.failures.size / after.calls <= 5 / 195);
  assert.equal(after.warnings, "");
  for (const value of [before.server.env.GITEA_TOKEN, "guest@example.com", "127.0.0.1"])
    assert.ok(!after.record.includes(value));
});

test("with the whole document and that run, every call works, and no response is a mismatch", async () => {
  const { failures, warnings } = await runOnNewGitea("with --traffic", (server) => server, "--traffic", har);
  assert.deepEqual([[...failures], warnings], [[], ""]);
});
