// Checks compiled drafts in a process of their own, as a module once loaded is never freed: DOCUMENT FOLDER ...
import { type Checked, checkDraft } from "./check-draft.js";

const results: Checked[] = [];
for (let index = 2; index < process.argv.length; index += 2) {
  const [document = "", folder = ""] = process.argv.slice(index);
  try {
    results.push(await checkDraft(document, folder));
  } catch (error) {
    const failure = `the check threw ${error instanceof Error ? error.stack : error}`;
    results.push({ failures: [failure], operations: 0, responses: 0, unsampled: 0, driftSeconds: 0 });
  }
}
console.log(JSON.stringify(results));
