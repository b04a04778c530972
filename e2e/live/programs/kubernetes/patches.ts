import { call, equal } from "../calls.js";
import { apps, shop } from "./client.js";

const deployment = apps.namespaces("shop").deployments("web");

await call("a merge patch", async () => {
  const { data } = await shop
    .configmaps("b")
    .patch({ data: { size: "2" } })
    .fetchValue();
  equal(data, { name: "b", size: "2" });
});

await call("a merge patch that removes a key", async () => {
  equal(
    (
      await shop
        .configmaps("b")
        .patch({ data: { size: null } })
        .fetchValue()
    ).data,
    { name: "b" },
  );
});

await call("a JSON Patch", async () => {
  const { data } = await shop
    .configmaps("c")
    .patch([{ op: "replace", path: "/data/name", value: "C" }])
    .fetchValue();
  equal(data, { name: "C" });
});

await call("a strategic merge patch", async () => {
  const patch = { spec: { template: { spec: { containers: [{ name: "web", image: "web:2" }] } } } };
  const request = deployment.patch(patch).header("content-type", "application/strategic-merge-patch+json");
  const { spec } = await request.fetchValue();
  equal(
    spec?.template.spec?.containers.map(({ image }) => image),
    ["web:2", "logs:1"],
  );
});

await call("a server-side apply", async () => {
  const map = { apiVersion: "v1", kind: "ConfigMap", metadata: { name: "f" }, data: { name: "f" } };
  const request = shop.configmaps("f").patch(map, { fieldManager: "test", force: true });
  const { metadata } = await request.header("content-type", "application/apply-patch+yaml").fetchValue();
  equal(
    metadata?.managedFields?.map(({ manager, operation }) => [manager, operation]),
    [["test", "Apply"]],
  );
});

await call("a patch of a subresource", async () => {
  equal(
    (
      await deployment
        .scale()
        .patch({ spec: { replicas: 5 } })
        .fetchValue()
    ).spec?.replicas,
    5,
  );
});
