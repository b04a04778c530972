import { nextLink, nextPage, paginate } from "restface";
import { call, equal } from "../calls.js";
import { owner, repo } from "./client.js";

const labels = ["bug", "chore", "docs", "idea", "question"];
const titles = ["First", "Second", "Third", "Fourth", "Fifth"];

await call("create labels", async () => {
  for (const name of labels) equal((await repo.labels().post({ name, color: "#00aabb" }).fetchValue()).name, name);
});

await call("page through labels by number", async () => {
  const pages = paginate(repo.labels().get({ limit: 2 }), { items: (page) => page, next: nextPage("page") });
  equal(
    (await pages.toArray()).map(({ name }) => name),
    labels,
  );
});

await call("create a milestone", async () => {
  const milestone = await repo.milestones().post({ title: "1.0" }).fetchValue();
  equal([milestone.title, milestone.due_on], ["1.0", null]);
});

await call("create issues", async () => {
  for (const [index, title] of titles.entries()) {
    const issue = await repo
      .issues()
      .post({ title, labels: index === 0 ? [1] : [] })
      .fetchValue();
    equal([issue.number, issue.title], [index + 1, title]);
  }
});

await call("read an issue", async () => {
  const issue = await repo.issues(1).get().fetchValue();
  equal(
    issue.labels?.map(({ name }) => name),
    ["bug"],
  );
  equal(issue.assignee, null);
});

await call("page through issues by their Link header", async () => {
  const pages = paginate(repo.issues().get({ limit: 2, page: 1 }), { items: (page) => page, next: nextLink() });
  equal((await pages.toArray()).map(({ title }) => title).sort(), titles.toSorted());
});

await call("get all issues", async () => {
  const issues = await repo.issues().getAll({ limit: 2 }).toArray();
  equal(issues.map(({ title }) => title).sort(), titles.toSorted());
});

await call("assign and close an issue", async () => {
  const issue = await repo
    .issues(2)
    .patch({ state: "closed", assignees: [owner], milestone: 1 })
    .fetchValue();
  equal([issue.state, issue.assignee?.login, issue.milestone?.title], ["closed", owner, "1.0"]);
});

await call("filter issues", async () => {
  const issues = await repo
    .issues()
    .get({ state: "all", labels: "bug", since: new Date(0) })
    .fetchValue();
  equal(
    issues.map(({ title }) => title),
    ["First"],
  );
});

await call("label an issue by id", async () => {
  const now = await repo
    .issues(3)
    .labels()
    .post({ labels: [3, 4] })
    .fetchValue();
  equal(
    now.map(({ name }) => name),
    ["docs", "idea"],
  );
});

await call("comment on an issue", async () => {
  equal((await repo.issues(1).comments().post({ body: "Seen" }).fetchValue()).body, "Seen");
});

await call("edit a comment", async () => {
  const [comment] = await repo.issues(1).comments().get().fetchValue();
  const edited = await repo
    .issues()
    .comments(comment?.id ?? 0)
    .patch({ body: "Mended" })
    .fetchValue();
  equal(edited?.body, "Mended");
});

await call("read an issue's timeline", async () => {
  const events = await repo.issues(1).timeline().get().fetchValue();
  equal(
    events.map(({ type }) => type),
    ["label", "comment"],
  );
});

await call("delete a label", async () => {
  await repo.labels(5).delete().fetchValue();
  equal((await repo.labels().get().fetchValue()).length, 4);
});
