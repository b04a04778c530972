import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import type { Dist, RegistryClient, Release } from "../../examples/npm-registry/index.js";
import { scratch } from "../../tools/packed.js";
import { packedSdk } from "./packed-sdk.js";
import { startVerdaccio } from "./verdaccio.js";

const { compiler, sdk, restface, caching } = await packedSdk();
const verdaccio = await startVerdaccio();
after(() => verdaccio.stop());

const downloads = scratch();
const baseUrl = `http://127.0.0.1:${verdaccio.port}`;
const password = "a long password";
const anonymous = new sdk.RegistryClient({ baseUrl });
const owner = await loggedIn("owner");

function emptyDirectory(): string {
  return mkdtempSync(join(downloads, "test-"));
}

async function loggedIn(name: string): Promise<RegistryClient> {
  const { token } = await anonymous.account().logIn(name, password).fetchValue();
  return new sdk.RegistryClient({ baseUrl, token });
}

/** The registry does not open a tarball, so any bytes will do. */
function release(name: string, version = "1.0.0", size = 1000): Release {
  return { manifest: { name, version, description: "For a test", colour: "teal" }, tarball: randomBytes(size) };
}

async function published(name: string, version = "1.0.0", size = 1000): Promise<{ tarball: Uint8Array; dist: Dist }> {
  const made = release(name, version, size);
  await owner.package(name).publish(made).fetchValue();
  const { dist } = await owner.package(name).version(version).fetchValue();
  return { tarball: made.tarball, dist };
}

describe("the client", () => {
  test("compiles strictly, and so do the declarations of the packed package", () => {
    assert.deepEqual(compiler, { status: 0, stdout: "" });
  });

  test("runs on the packed package, not on the sources", () => {
    assert.ok(anonymous instanceof restface.RestClient);
  });

  test("has no default base URL", () => {
    // @ts-expect-error: baseUrl is required
    assert.throws(() => new sdk.RegistryClient({}), { code: "usage", message: /baseUrl/ });
  });
});

describe("an account", () => {
  test("is made by the first login, whose token says who it is", async () => {
    const client = await loggedIn("first");
    assert.deepEqual(await client.account().whoAmI().fetchValue(), { username: "first" });
  });

  test("can be logged in to again, even from a client with another's token", async () => {
    await loggedIn("second");
    const { token } = await owner.account().logIn("second", password).fetchValue();
    const identity = await new sdk.RegistryClient({ baseUrl, token }).account().whoAmI().fetchValue();
    assert.equal(identity.username, "second");
  });

  test("rejects a wrong password with a 401", async () => {
    const outcome = await anonymous.account().logIn("owner", "a wrong password").fetchResource();
    assert.equal(outcome.status, 401);
  });

  test("is not named to a caller without a token", async () => {
    assert.deepEqual(await anonymous.account().whoAmI().fetchValue(), {});
  });
});

describe("publishing", () => {
  test("answers 201, and the version keeps the fields that the SDK does not know", async () => {
    const made = release("fresh");
    assert.equal((await owner.package("fresh").publish(made).fetchResource()).status, 201);

    const packument = await anonymous.package("fresh").get().fetchValue();
    assert.deepEqual(packument["dist-tags"], { latest: "1.0.0" });
    assert.equal(packument.versions["1.0.0"]?.colour, "teal");
    assert.equal(packument.versions["1.0.0"]?.dist.integrity, sdk.integrityOf(made.tarball));
  });

  test("the same version twice answers 409 with the reason", async () => {
    await published("twice");
    const outcome = await owner.package("twice").publish(release("twice")).fetchResource();
    assert.equal(outcome.status, 409);
    assert.match(outcome.value.error, /already present/);
  });

  test("without a token answers 401, and publishes nothing", async () => {
    assert.equal((await anonymous.package("stray").publish(release("stray")).fetchResource()).status, 401);
    assert.equal((await anonymous.package("stray").get().fetchResource()).status, 404);
  });

  test("without the right answers 403", async () => {
    const guest = await loggedIn("guest");
    assert.equal((await guest.package("@private/a").publish(release("@private/a")).fetchResource()).status, 403);
  });

  test("under another tag leaves latest alone", async () => {
    await published("early");
    const early = owner.package("early");
    await early.publish({ ...release("early", "2.0.0-rc.1"), tag: "next" }).fetchValue();
    assert.equal((await early.version("latest").fetchValue()).version, "1.0.0");
    assert.equal((await early.version("next").fetchValue()).version, "2.0.0-rc.1");
  });
});

describe("a package's document", () => {
  test("is found under a scoped name, sent as one segment", async () => {
    await published("@acme/scoped");
    const [response, outcome] = await anonymous.package("@acme/scoped").get().fetch();
    assert.equal(outcome.status, 200);
    assert.equal(outcome.value.name, "@acme/scoped");
    assert.match(response.url, /\/(@|%40)acme%2Fscoped$/);
  });

  test("is abbreviated when Accept asks for that", async () => {
    const { dist } = await published("brief");
    const [response, outcome] = await anonymous.package("brief").getAbbreviated().fetch();
    assert.equal(outcome.status, 200);
    assert.match(response.header("content-type") ?? "", /^application\/vnd\.npm\.install-v1\+json/);
    assert.deepEqual(outcome.value.versions["1.0.0"]?.dist, dist);
    assert.equal(outcome.value.versions["1.0.0"]?.colour, undefined);
  });

  test("is a 304 for its ETag, until it changes", async () => {
    await published("steady");
    const [first] = await anonymous.package("steady").getIfChanged(undefined).fetch();
    const again = anonymous.package("steady").getIfChanged(first.header("etag"));
    assert.equal((await again.fetchResource()).status, 304);

    await published("steady", "1.1.0");
    assert.equal((await again.fetchValue())["dist-tags"].latest, "1.1.0");
  });

  test("is revalidated by the cache, and the caller sees the stored 200", async () => {
    await published("cached");
    const cached = new sdk.RegistryClient({ baseUrl, middleware: [caching.cache()] }).package("cached");
    verdaccio.exchanges.length = 0;
    const first = await cached.get().fetchValue();
    assert.deepEqual(await cached.get().fetchValue(), first);
    assert.deepEqual(
      verdaccio.exchanges.map(({ status }) => status),
      [200, 304],
    );
  });
});

describe("dist-tags", () => {
  test("are set, listed and removed", async () => {
    await published("@acme/tagged");
    await published("@acme/tagged", "2.0.0");
    const tags = owner.package("@acme/tagged").distTags();
    await tags.set("legacy", "1.0.0").fetchValue();
    assert.deepEqual(await tags.list().fetchValue(), { latest: "2.0.0", legacy: "1.0.0" });
    await tags.remove("legacy").fetchValue();
    assert.deepEqual(await tags.list().fetchValue(), { latest: "2.0.0" });
  });

  test("cannot be set without a token, or to a version that is not there", async () => {
    await published("guarded");
    assert.equal((await anonymous.package("guarded").distTags().set("next", "1.0.0").fetchResource()).status, 401);
    assert.equal((await owner.package("guarded").distTags().set("next", "9.0.0").fetchResource()).status, 404);
  });
});

describe("a search", () => {
  test("gives one page, or every match across pages", async () => {
    const names = ["needle-a", "needle-b", "needle-c", "needle-d", "needle-e"];
    for (const name of [...names, "haystack"]) await published(name);
    const search = anonymous.search("needle");
    assert.equal((await search.page({ size: 2 }).fetchValue()).objects.length, 2);
    const found = await search.all({ size: 2 }).toArray();
    assert.deepEqual(found.map((result) => result.package.name).sort(), names);
  });

  test("that matches nothing is empty", async () => {
    assert.deepEqual(await anonymous.search("no such & thing").all().toArray(), []);
  });
});

describe("a tarball", () => {
  test("is saved whole, while a progress bar fills", async () => {
    const { tarball, dist } = await published("@acme/large", "1.0.0", 1_000_000);
    const path = join(emptyDirectory(), "large.tgz");
    const frames: string[] = [];
    const onDownloadProgress = sdk.progressBar({ write: (frame) => frames.push(frame) }, 10);

    const saved = await anonymous.tarball(dist).save(path).fetchValue({ onDownloadProgress });
    assert.deepEqual(saved, { path, size: 1_000_000 });
    assert.ok(readFileSync(path).equals(tarball));
    assert.match(frames[0] ?? "", /^\r\[#*-+\] \d+ kB$/);
    assert.equal(frames.at(-1), "\r[##########] 1000 kB");
  });

  test("that was damaged in the registry is rejected, and no file is left", async () => {
    const { dist } = await published("damaged", "1.0.0", 300_000);
    writeFileSync(join(verdaccio.storage, "damaged/damaged-1.0.0.tgz"), randomBytes(300_000));
    const directory = emptyDirectory();

    const outcome = await anonymous.tarball(dist).save(join(directory, "damaged.tgz")).tryFetch();
    assert.equal(outcome.status, "failed");
    assert.equal(outcome.value.code, "decode");
    assert.ok(outcome.value.cause instanceof sdk.IntegrityError);
    assert.deepEqual(outcome.value.cause.expected, [dist.integrity]);
    assert.deepEqual(readdirSync(directory), []);
  });

  test("that is rejected does not replace the file that was there", async () => {
    const { dist } = await published("kept");
    const path = join(emptyDirectory(), "kept.tgz");
    writeFileSync(path, "the old file");
    const wrong = { ...dist, integrity: sdk.integrityOf(randomBytes(8)) };
    await assert.rejects(anonymous.tarball(wrong).save(path).fetchValue(), /the tarball's hash is sha512-/);
    assert.equal(readFileSync(path, "utf8"), "the old file");
  });

  test("is checked by the strongest hash that was published", async () => {
    const { tarball, dist } = await published("hashed");
    const sha256 = `sha256-${createHash("sha256").update(tarball).digest("base64")}`;
    const wrong = sdk.integrityOf(randomBytes(8));
    const cases: [Partial<Dist>, 200 | "failed"][] = [
      [{ integrity: undefined }, 200],
      [{ integrity: undefined, shasum: "0".repeat(40) }, "failed"],
      [{ integrity: `${sha256}?option` }, 200],
      [{ integrity: `${sha256} ${wrong}` }, "failed"],
      [{ integrity: `${wrong} ${dist.integrity}` }, 200],
    ];
    for (const [hashes, status] of cases) {
      const download = anonymous.tarball({ ...dist, ...hashes }).save(join(emptyDirectory(), "hashed.tgz"));
      assert.equal((await download.tryFetch()).status, status, JSON.stringify(hashes));
    }
  });

  test("of a private package needs the token, which does not go to another origin", async () => {
    const { dist } = await published("@private/secret");
    const directory = emptyDirectory();
    const statusOf = async (client: RegistryClient, tarball: string) => {
      const download = client.tarball({ ...dist, tarball }).save(join(directory, "secret.tgz"));
      return (await download.fetchResource()).status;
    };
    assert.equal(await statusOf(anonymous, dist.tarball), 401);
    assert.equal(await statusOf(owner, dist.tarball.replace("127.0.0.1", "localhost")), 401);
    assert.deepEqual(readdirSync(directory), []);
    assert.equal(await statusOf(owner, dist.tarball), 200);
  });

  test("that is not there is a 404, and no file is made", async () => {
    const { dist } = await published("moved");
    const directory = emptyDirectory();
    const missing = { ...dist, tarball: dist.tarball.replace("1.0.0", "9.0.0") };
    assert.equal((await anonymous.tarball(missing).save(join(directory, "moved.tgz")).fetchResource()).status, 404);
    assert.deepEqual(readdirSync(directory), []);
  });
});
