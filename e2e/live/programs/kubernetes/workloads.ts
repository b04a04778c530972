import { call, equal } from "../calls.js";
import { apps, namesOf, shop } from "./client.js";

const labels = { app: "web" };
const containers = [
  { name: "web", image: "web:1", resources: { limits: { cpu: "500m", memory: "64Mi" } } },
  { name: "logs", image: "logs:1" },
];
const spec = { selector: { matchLabels: labels }, template: { metadata: { labels }, spec: { containers } } };
const workloads = apps.namespaces("shop");

await call("create a pod", async () => {
  const pod = await shop
    .pods()
    .post({ metadata: { name: "web" }, spec: { containers } })
    .fetchValue();
  equal([pod.status?.phase, pod.spec?.containers[0]?.resources?.limits?.cpu], ["Pending", "500m"]);
});

await call("write a pod's status", async () => {
  const pod = await shop.pods("web").get().fetchValue();
  const status = { ...pod.status, conditions: [{ type: "Ready", status: "False" }] };
  const written = await shop
    .pods("web")
    .status()
    .put({ ...pod, status })
    .fetchValue();
  equal(
    written.status?.conditions?.map(({ type, lastProbeTime }) => [type, lastProbeTime]),
    [["Ready", null]],
  );
});

await call("list pods by a field", async () => {
  equal(namesOf((await shop.pods().get({ fieldSelector: "status.phase=Pending" }).fetchValue()).items), ["web"]);
});

await call("create a deployment", async () => {
  const deployment = await workloads
    .deployments()
    .post({ metadata: { name: "web" }, spec })
    .fetchValue();
  equal([deployment.spec?.replicas, deployment.spec?.strategy?.rollingUpdate?.maxSurge], [1, "25%"]);
});

await call("read, change and write a deployment", async () => {
  const deployment = await workloads.deployments("web").get().fetchValue();
  if (deployment.spec) deployment.spec.replicas = 2;
  const written = await workloads.deployments("web").put(deployment).fetchValue();
  equal([written.spec?.replicas, written.metadata?.generation], [2, 2]);
});

await call("scale a deployment", async () => {
  const scale = workloads.deployments("web").scale();
  const scaled = await scale.put({ ...(await scale.get().fetchValue()), spec: { replicas: 3 } }).fetchValue();
  equal(scaled.spec?.replicas, 3);
});

await call("list the deployments of all namespaces", async () => {
  equal(namesOf((await apps.deployments().get().fetchValue()).items), ["web"]);
});

await call("create a stateful set", async () => {
  const set = await workloads
    .statefulsets()
    .post({ metadata: { name: "db" }, spec })
    .fetchValue();
  equal([set.spec?.podManagementPolicy, set.status?.replicas], ["OrderedReady", 0]);
});
