import assert from "node:assert/strict";
import { call, equal } from "../calls.js";
import { core, namesOf, shop } from "./client.js";

await call("create a namespace", async () => {
  const { metadata, status } = await core
    .namespaces()
    .post({ metadata: { name: "shop" } })
    .fetchValue();
  equal([metadata?.name, status?.phase], ["shop", "Active"]);
});

await call("list namespaces", async () => {
  assert.ok(namesOf((await core.namespaces().get().fetchValue()).items).includes("shop"));
});

await call("create config maps", async () => {
  for (const name of ["a", "b", "c", "d", "e"]) {
    const map = { metadata: { name, labels: { vowel: `${"ae".includes(name)}` } }, data: { name } };
    equal((await shop.configmaps().post(map).fetchValue()).data, { name });
  }
});

await call("read a config map", async () => {
  const { kind, data } = await shop.configmaps("a").get().fetchValue();
  equal([kind, data], ["ConfigMap", { name: "a" }]);
});

await call("read, change and write a config map", async () => {
  const map = await shop.configmaps("a").get().fetchValue();
  const written = await shop
    .configmaps("a")
    .put({ ...map, data: { name: "à", size: "1" } })
    .fetchValue();
  equal([written.data, written.metadata?.uid], [{ name: "à", size: "1" }, map.metadata?.uid]);
});

await call("create with a dry run", async () => {
  const map = await shop
    .configmaps()
    .post({ metadata: { generateName: "try-" } }, { dryRun: "All" })
    .fetchValue();
  assert.match(map.metadata?.name ?? "", /^try-\w+$/);
  equal((await shop.configmaps().get().fetchValue()).items.length, 5);
});

await call("create a secret", async () => {
  const secret = await shop
    .secrets()
    .post({ metadata: { name: "key" }, stringData: { key: "hi" } })
    .fetchValue();
  equal(secret.data, { key: btoa("hi") });
});

await call("create a service, with ports by number and by name", async () => {
  const ports = [
    { name: "plain", port: 80, targetPort: 8080 },
    { name: "secure", port: 443, targetPort: "https" },
  ];
  const { spec } = await shop
    .services()
    .post({ metadata: { name: "web" }, spec: { ports } })
    .fetchValue();
  equal(
    spec?.ports?.map(({ targetPort }) => targetPort),
    [8080, "https"],
  );
});

await call("create a service account", async () => {
  equal(
    (
      await shop
        .serviceaccounts()
        .post({ metadata: { name: "default" } })
        .fetchValue()
    ).kind,
    "ServiceAccount",
  );
});

await call("request a service account's token", async () => {
  const { status } = await shop
    .serviceaccounts("default")
    .token()
    .post({ spec: { audiences: ["shop"] } })
    .fetchValue();
  equal(status?.token.split(".").length, 3);
});
