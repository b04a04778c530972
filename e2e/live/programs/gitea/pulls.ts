import assert from "node:assert/strict";
import { poll } from "restface";
import { call, equal } from "../calls.js";
import { repo } from "./client.js";

/** Pull requests are numbered after the issues. */
const number = 6;
const pull = repo.pulls(number);

await call("open a pull request", async () => {
  const opened = await repo.pulls().post({ title: "More", head: "feature/more", base: "main" }).fetchValue();
  equal([opened.number, opened.head?.ref], [number, "feature/more"]);
});

await call("list pull requests", async () => {
  const pulls = await repo.pulls().get({ state: "open" }).fetchValue();
  equal(
    pulls.map(({ title }) => title),
    ["More"],
  );
});

await call("list a pull request's files", async () => {
  const files = await pull.files().get().fetchValue();
  equal(
    files.map(({ filename, additions }) => [filename, additions]),
    [["a.txt", 1]],
  );
});

await call("read a pull request's diff", async () => {
  assert.match(await repo.pullsByIndexAndDiffType(number, "diff").get().fetchValue(), /^\+\+\+ b\/a\.txt$/m);
});

await call("review a pull request", async () => {
  const review = await pull.reviews().post({ event: "COMMENT", body: "Fine" }).fetchValue();
  equal([review.state, review.body], ["COMMENT", "Fine"]);
});

await call("merge a pull request", async () => {
  await poll(pull.get(), { until: ({ mergeable }) => mergeable === true, delay: 200, deadline: 60_000 });
  await pull.merge().post({ Do: "squash" }).fetchValue();
  equal((await pull.get().fetchValue()).merged, true);
});

await call("delete a branch", async () => {
  await repo.branches("feature/more").delete().fetchValue();
  equal((await repo.branches("feature/more").get().fetchResource()).status, 404);
});
