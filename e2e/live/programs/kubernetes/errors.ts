import assert from "node:assert/strict";
import { call, equal, fieldOf } from "../calls.js";
import { ApiClient, IoK8sApimachineryPkgApisMetaV1Status as Status } from "../drafts/core/index.js";
import { config, shop } from "./client.js";

await call("the Status of a missing object", async () => {
  const outcome = await shop.configmaps("missing").get().fetchResource();
  const { code, reason, details } = Status.parse(outcome.value);
  equal([outcome.ok, code, reason, details?.name], [false, 404, "NotFound", "missing"]);
});

await call("the Status of a name that is taken", async () => {
  const { value } = await shop
    .configmaps()
    .post({ metadata: { name: "a" } })
    .fetchResource();
  equal(Status.parse(value).reason, "AlreadyExists");
});

await call("the Status of a stale write", async () => {
  const { value } = await shop
    .configmaps("a")
    .put({ metadata: { name: "a", resourceVersion: "1" } })
    .fetchResource();
  equal(Status.parse(value).reason, "Conflict");
});

await call("the Status of an invalid object, caught", async () => {
  const request = shop.configmaps().post({ metadata: { name: "Not A Name" } });
  const error = await request.fetchValue().catch((error: unknown) => error);
  assert.ok(request.isStatusError(error));
  equal(
    Status.parse(error.outcome.value).details?.causes?.map(({ field }) => field),
    ["metadata.name"],
  );
});

await call("the Status of a wrong token", async () => {
  const client = new ApiClient(config, { bearerToken: "Bearer wrong" });
  const outcome = await client.api().v1().namespaces().get().fetchResource();
  equal(outcome.status, 401);
  equal(fieldOf(outcome.value, "reason"), "Unauthorized");
});
