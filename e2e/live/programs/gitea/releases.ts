import { call, equal } from "../calls.js";
import { repo } from "./client.js";

await call("create a release", async () => {
  const release = await repo.releases().post({ tag_name: "v1.0.0", name: "One" }).fetchValue();
  equal([release.id, release.target_commitish], [1, "main"]);
});

await call("upload a release's asset", async () => {
  const attachment = new File(["12345"], "build.txt");
  const asset = await repo.releases(1).assets().post({ attachment }).fetchValue();
  equal([asset.name, asset.size], ["build.txt", 5]);
});

await call("read the latest release", async () => {
  const { assets } = await repo.releases().latest().get().fetchValue();
  equal(
    assets?.map(({ name }) => name),
    ["build.txt"],
  );
});

await call("create a tag", async () => {
  const tag = await repo.tags().post({ tag_name: "v1.0.1", target: "main", message: "Next" }).fetchValue();
  equal(tag.name, "v1.0.1");
});

await call("delete a release", async () => {
  await repo.releases(1).delete().fetchValue();
  equal(await repo.releases().get().fetchValue(), []);
});
