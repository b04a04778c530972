import { call, equal } from "../calls.js";
import { apps, namesOf, shop } from "./client.js";

await call("delete a config map", async () => {
  const { status, details } = await shop.configmaps("b").delete().fetchValue();
  equal([status, details?.name], ["Success", "b"]);
});

await call("delete with a precondition", async () => {
  const uid = (await shop.secrets("key").get().fetchValue()).metadata?.uid ?? "";
  equal((await shop.secrets("key").delete({ preconditions: { uid } }).fetchValue()).details?.uid, uid);
});

await call("delete a collection", async () => {
  await shop.configmaps().delete(undefined, { labelSelector: "vowel" }).fetchValue();
  equal(namesOf((await shop.configmaps().get().fetchValue()).items), ["f"]);
});

await call("delete a pod", async () => {
  equal((await shop.pods("web").delete({ gracePeriodSeconds: 0 }).fetchValue()).metadata?.name, "web");
});

await call("delete a service", async () => {
  equal((await shop.services("web").delete().fetchValue()).spec?.type, "ClusterIP");
});

await call("delete a stateful set", async () => {
  equal((await apps.namespaces("shop").statefulsets("db").delete().fetchValue()).status, "Success");
});

await call("delete a deployment in the foreground", async () => {
  const deployment = apps.namespaces("shop").deployments("web");
  equal((await deployment.delete({ propagationPolicy: "Foreground" }).fetchValue()).kind, "Deployment");
  equal((await deployment.get().fetchValue()).metadata?.finalizers, ["foregroundDeletion"]);
});

await call("delete a namespace", async () => {
  equal((await shop.delete().fetchValue()).status, { phase: "Terminating" });
});
