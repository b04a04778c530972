import { nextCursor, paginate } from "restface";
import { call, equal, fieldOf } from "../calls.js";
import { IoK8sApimachineryPkgApisMetaV1WatchEvent as WatchEvent } from "../drafts/core/index.js";
import { core, namesOf, shop } from "./client.js";

const all = ["a", "b", "c", "d", "e", "f"];

await call("list by a label", async () => {
  equal(namesOf((await shop.configmaps().get({ labelSelector: "vowel in (true)" }).fetchValue()).items), ["a", "e"]);
});

await call("list nothing", async () => {
  equal((await shop.persistentvolumeclaims().get().fetchValue()).items, []);
});

await call("page with continue", async () => {
  const maps = paginate(shop.configmaps().get({ limit: 4 }), {
    items: (page) => page.items,
    next: nextCursor("continue", (page) => page.metadata?.continue),
  });
  equal(namesOf(await maps.toArray()), all);
});

await call("get all", async () => {
  equal(namesOf(await shop.configmaps().getAll({ limit: 4 }).toArray()), all);
});

await call("watch a path until the server's timeout", async () => {
  const events = core.watch().namespaces("shop").configmaps().getLines({ timeoutSeconds: 2 });
  const types: string[] = [];
  for await (const { type } of await events.fetchValue()) types.push(type);
  equal(
    types,
    all.map(() => "ADDED"),
  );
});

await call("watch one object change", async () => {
  const seen: unknown[] = [];
  for await (const { type, object } of await core.watch().namespaces("shop").configmaps("d").getLines().fetchValue()) {
    seen.push([type, fieldOf(object, "data")]);
    if (type === "MODIFIED") break;
    await shop
      .configmaps("d")
      .patch({ data: { name: "D" } })
      .fetchValue();
  }
  equal(seen, [
    ["ADDED", { name: "d" }],
    ["MODIFIED", { name: "D" }],
  ]);
});

await call("watch a list from its version", async () => {
  const { metadata } = await shop.secrets().get().fetchValue();
  await shop
    .secrets("key")
    .patch({ stringData: { key: "ho" } })
    .fetchValue();
  const query = { watch: true, resourceVersion: metadata?.resourceVersion ?? "", timeoutSeconds: 2 };
  const types: string[] = [];
  for await (const event of await shop.secrets().getLines(query).fetchValue()) types.push(WatchEvent.parse(event).type);
  equal(types, ["MODIFIED"]);
});
