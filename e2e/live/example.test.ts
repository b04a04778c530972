// examples/gitea against a real Gitea. The tests share one repository, and run in order.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { after, test } from "node:test";
import { bearer, RestClient } from "restface";
import {
  AuthenticationError,
  GiteaClient,
  GiteaError,
  issueWebhook,
  NotFoundError,
  ValidationError,
} from "../../examples/gitea/index.js";
import { freePort } from "../support/processes.js";
import { startGitea } from "./gitea-server.js";
import { stop } from "./live-server.js";

const server = await startGitea();
after(() => stop(server));

const { GITEA_URL, GITEA_TOKEN: token, GITEA_USERNAME: owner } = server.env;
const baseUrl = `${GITEA_URL}/api/v1`;
const setUp = new RestClient({ baseUrl, middleware: [bearer(token)] });
await setUp.request("user", "repos").postJson({ name: "tasks" }).receiveNoContent(201).fetchValue();

const repoFor = (config) => new GiteaClient({ baseUrl, token, onMismatch: "throw", ...config }).repos(owner, "tasks");
const repo = repoFor({});
const names = ["a", "b", "c", "d", "e"];

test("labels are made, paged by number and deleted", async () => {
  for (const name of [...names, "f"]) await repo.labels().post({ name, color: "00aabb" }).fetchValue();
  await repo.labels(6).delete().fetchValue();
  const labels = await repo.labels().getAll({ limit: 2 }).toArray();
  assert.deepEqual(
    labels.map(({ name }) => name),
    names,
  );
});

test("issues are made, changed, and paged by their links", async () => {
  for (const title of names)
    await repo
      .issues()
      .post({ title, labels: [1] })
      .fetchValue();
  await repo.issues(2).patch({ state: "closed" }).fetchValue();
  const { state, labels, closed_at } = await repo.issues(2).get().fetchValue();
  assert.deepEqual([state, labels[0].name, typeof closed_at], ["closed", "a", "string"]);

  const pages = [];
  for await (const page of repo.issues().getAll({ state: "all", limit: 2 }).pages()) pages.push(page);
  assert.deepEqual(
    pages.map(({ length }) => length),
    [2, 2, 1],
  );
  assert.deepEqual(
    pages
      .flat()
      .map(({ title }) => title)
      .sort(),
    names,
  );
});

test("a failure is one of the SDK's own errors, from a call and from pages", async () => {
  await assert.rejects(repo.issues(99).get().fetchValue(), NotFoundError);
  await assert.rejects(repoFor({ token: "wrong" }).issues().getAll().toArray(), AuthenticationError);
  const unreachable = repoFor({ baseUrl: `http://127.0.0.1:${await freePort()}`, retries: 0 });
  const error = await unreachable
    .issues(1)
    .get()
    .fetchValue()
    .catch((error) => error);
  assert.deepEqual([error.constructor, error.status, error.cause.code], [GiteaError, undefined, "network"]);
});

test("an error still leads to its outcome, with Gitea's reason", async () => {
  const request = repo.issues().post({ title: "" });
  const error = await request.fetchValue().catch((error) => error);
  assert.ok(error instanceof ValidationError && request.isStatusError(error.cause));
  assert.equal(error.cause.outcome.status, 422);
  assert.match(error.cause.outcome.value.message, /Title/);
});

test("a delivery from Gitea is read, and not with another secret or body", { timeout: 120_000 }, async (context) => {
  const receiver = createServer().listen(0, "127.0.0.1");
  context.after(() => receiver.close());
  await once(receiver, "listening");
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/`;
  const secret = "a secret for this test";
  const hook = await repo.hooks().post({ url, secret }).fetchValue();
  assert.equal(hook.config.url, url);

  const delivery = once(receiver, "request");
  await repo.issues().post({ title: "Tâche 🌱" }).fetchValue();
  const [request, response] = await delivery;
  const body = await buffer(request);
  response.end();
  await repo.hooks(hook.id).delete().fetchValue();

  const { action, issue, sender } = await issueWebhook(secret).unwrap(body, request.headers);
  assert.deepEqual([action, issue.title, sender.login], ["opened", "Tâche 🌱", owner]);
  await assert.rejects(issueWebhook("another").unwrap(body, request.headers), { code: "auth" });
  await assert.rejects(issueWebhook(secret).unwrap(`${body} `, request.headers), { code: "auth" });
});
