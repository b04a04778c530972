import assert from "node:assert/strict";
import { call, equal, fieldOf } from "../calls.js";
import { ApiClient } from "../drafts/gitea/index.js";
import { client, config, repo } from "./client.js";

await call("read the message of a 404", async () => {
  const outcome = await repo.issues(999).get().fetchResource();
  equal(outcome.status, 404);
  equal(fieldOf(outcome.value, "message"), "not found");
});

await call("read the message of a 409", async () => {
  const outcome = await client.user().repos().post({ name: "notes" }).fetchResource();
  equal(outcome.status, 409);
  assert.match(String(fieldOf(outcome.value, "message")), /already exists/);
});

await call("catch a 422", async () => {
  const request = repo.issues().post({ title: "" });
  const error = await request.fetchValue().catch((error: unknown) => error);
  assert.ok(request.isStatusError(error));
  equal(error.outcome.status, 422);
  assert.match(String(fieldOf(error.outcome.value, "message")), /Title/);
});

await call("read an error that the document does not list", async () => {
  const outcome = await new ApiClient(config).user().get().fetchResource();
  equal([outcome.ok, outcome.response.status], [false, 401]);
  equal(fieldOf(outcome.value, "message"), "token is required");
});
