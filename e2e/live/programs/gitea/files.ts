import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { call, equal } from "../calls.js";
import { base64, repo } from "./client.js";

const path = "docs/to do.txt";

await call("create a file", async () => {
  const { content } = await repo
    .contents(path)
    .post({ content: base64("one\n"), message: "Add a list" })
    .fetchValue();
  equal([content?.path, content?.size], [path, 4]);
});

await call("read a file", async () => {
  const file = await repo.contents(path).get({ ref: "main" }).fetchValue();
  assert.ok(!Array.isArray(file));
  equal([file.type, file.content], ["file", base64("one\n")]);
});

await call("change a file", async () => {
  const { file_contents } = await repo.contentsExt(path).get().fetchValue();
  const change = { content: base64("één\n"), sha: file_contents?.sha ?? "", message: "Translate" };
  equal((await repo.contents(path).put(change).fetchValue()).commit?.message, "Translate\n");
});

await call("download a file", async () => {
  equal(new TextDecoder().decode(await repo.raw(path).get().fetchValue()), "één\n");
});

await call("list the top folder", async () => {
  const entries = await repo.contents().get().fetchValue();
  equal(
    entries.map(({ name }) => name),
    ["README.md", "docs"],
  );
});

await call("list a folder", async () => {
  const entries = await repo.contents("docs").get().fetchValue();
  assert.ok(Array.isArray(entries));
  equal(
    entries.map(({ name }) => name),
    ["to do.txt"],
  );
});

await call("create a branch", async () => {
  equal((await repo.branches().post({ new_branch_name: "feature/more" }).fetchValue()).name, "feature/more");
});

await call("commit several files to a branch", async () => {
  const { files } = await repo
    .contents()
    .post({
      branch: "feature/more",
      message: "Add two",
      files: [
        { operation: "create", path: "a.txt", content: base64("a\n") },
        { operation: "create", path: "b.txt", content: base64("b\n") },
      ],
    })
    .fetchValue();
  equal(
    files?.map((file) => file?.name),
    ["a.txt", "b.txt"],
  );
});

await call("delete a file", async () => {
  const { file_contents } = await repo.contentsExt("b.txt").get({ ref: "feature/more" }).fetchValue();
  const removal = { branch: "feature/more", sha: file_contents?.sha ?? "", message: "Drop one" };
  const { commit, content } = await repo.contents("b.txt").delete(removal).fetchValue();
  equal(commit?.message, "Drop one\n");
  equal(content, null);
});

await call("read a branch", async () => {
  equal((await repo.branches("feature/more").get().fetchValue()).commit?.message, "Drop one\n");
});

await call("list branches", async () => {
  const branches = await repo.branches().get().fetchValue();
  equal(branches.map(({ name }) => name).sort(), ["feature/more", "main"]);
});

await call("list commits", async () => {
  const commits = await repo.commits().get({ sha: "main", limit: 2 }).fetchValue();
  equal(
    commits.map(({ commit }) => commit?.message),
    ["Translate\n", "Add a list\n"],
  );
});

await call("read a tree", async () => {
  const { tree } = await repo.git().trees("main").get({ recursive: true }).fetchValue();
  equal(
    tree?.map((entry) => entry.path),
    ["README.md", "docs", path],
  );
});

await call("set and read a commit's status", async () => {
  await repo.statuses("main").post({ state: "success", context: "ci" }).fetchValue();
  equal((await repo.commits("main").status().get().fetchValue()).state, "success");
});

await call("download an archive", async () => {
  const archive = await repo.archive("main.tar.gz").get().fetchValue();
  assert.ok(archive instanceof Uint8Array);
  assert.ok(gunzipSync(archive).includes(`notes/${path}`));
});
