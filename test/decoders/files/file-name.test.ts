import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { brotliCompressSync, gunzipSync, gzipSync } from "node:zlib";
import { nodeTransport, saveTo } from "restface/node";
import { expect, onTestFinished, test } from "vitest";
import { serve } from "../../support/server.js";

async function start(reply) {
  const directory = await mkdtemp(join(tmpdir(), "restface-"));
  const transport = nodeTransport();
  onTestFinished(() => Promise.all([rm(directory, { recursive: true }), transport.close()]));
  const { client } = await serve(() => reply);
  return { directory, client: client({ transport }) };
}

test.each([
  ['filename="r%C3%A9sum%C3%A9%202.pdf"', "résumé 2.pdf"],
  ["filename=a%20b+c.pdf", "a b+c.pdf"],
  ['filename="100% done.pdf"', "100% done.pdf"],
  ['filename="100% a%20b.pdf"', "100% a%20b.pdf"],
  ['filename="50%de-off.pdf"', "50%de-off.pdf"],
  ['filename="5%10.pdf"', "5%10.pdf"],
  ['filename="..%2F..%2Fup.txt"', "up.txt"],
  ['filename="caf\xe9 \x80.txt"', "café €.txt"],
  ['filename="=?UTF-8?B?Y2Fmww==?= =?UTF-8?B?qS50eHQ=?="', "café.txt"],
  ["filename==?iso-8859-1?Q?caf=E9_1.txt?=", "café 1.txt"],
  [`filename="UTF-8''caf%C3%A9.txt"`, "café.txt"],
  [`filename*="utf8''caf%C3%A9.txt"`, "café.txt"],
  ["filename*=caf%C3%A9.txt", "café.txt"],
  ["filename*=UTF-8''caf%E9.txt; filename=cafe.txt", "cafe.txt"],
  ["filename*=UTF-8''caf%E9.txt", "café.txt"],
  ["filename*=UTF-8''; filename=a.txt", "a.txt"],
  ["filename*0*=UTF-8''caf%C3; filename*1*=%A9; filename*2=\" 5%.txt\"", "café 5%.txt"],
  ["filename=Smith, J. report.pdf ; size=3", "Smith, J. report.pdf"],
  ["filename = 'a b.txt'", "a b.txt"],
  ['filename="the "best" one.txt"; size=3', "the _best_ one.txt"],
  ['filename="a.txt" size=3', "a.txt"],
  ['filename="unclosed.txt', "unclosed.txt"],
  ['name="filename=no.txt"; filename="a.txt";', "a.txt"],
  ["filename=a.txt, attachment; filename=b.txt", "a.txt"],
  ['filename="a.txt", inline', "a.txt"],
  ['filename=""', "from-url"],
])("attachment; %s is saved as %s", async (parameters, expected) => {
  const { directory, client } = await start({ headers: { "content-disposition": `attachment; ${parameters}` } });
  await client.request("from-url").receiveWith(saveTo({ directory }), 200).fetch();
  expect(await readdir(directory)).toEqual([expected]);
});

test.each(["attachment filename=a.txt", "attachment, filename=a.txt", "; filename=a.txt"])(
  "%s names a.txt",
  async (header) => {
    const { directory, client } = await start({ headers: { "content-disposition": header } });
    await client.request().receiveWith(saveTo({ directory }), 200).fetch();
    expect(await readdir(directory)).toEqual(["a.txt"]);
  },
);

const plain = Buffer.from("the content");
const gzipped = gzipSync(plain);

test.each([
  ["src.tar.gz", "gzip", gzipped, "src.tar", plain],
  ["src.TGZ", "x-gzip", gzipped, "src.tar", plain],
  ["a.svgz", "gzip", gzipped, "a.svg", plain],
  ["a.js.br", "br", brotliCompressSync(plain), "a.js", plain],
  ["a.json", "gzip", gzipped, "a.json", plain],
  ["twice.tar.gz", "gzip", gzipSync(gzipped), "twice.tar.gz", gzipped],
  ["other.tar.gz", "br", brotliCompressSync(gzipped), "other.tar.gz", gzipped],
  ["unlabelled.tar.gz", "identity", gzipped, "unlabelled.tar.gz", gzipped],
])("%s served as %s gets the name of its bytes", async (name, coding, body, expectedName, expectedBytes) => {
  const { directory, client } = await start({ headers: { "content-encoding": coding }, body });
  const { path } = await client.request(name).receiveWith(saveTo({ directory }), 200).fetchValue();
  expect([basename(path), await readFile(path)]).toEqual([expectedName, expectedBytes]);
});

test.each([
  ["src.tar.gz", "src.tar.gz"],
  ["src.tgz", "src.tgz"],
  ["a.json", "a.json.gz"],
])("with decompress(false), %s is saved as %s", async (name, expected) => {
  const { directory, client } = await start({ headers: { "content-encoding": "gzip" }, body: gzipped });
  const { path } = await client.request(name).decompress(false).receiveWith(saveTo({ directory }), 200).fetchValue();
  expect([basename(path), await readFile(path)]).toEqual([expected, gzipped]);
});

test("a path that the caller named as gzip holds gzip, and any other the content", async () => {
  const { directory, client } = await start({ headers: { "content-encoding": "gzip" }, body: gzipped });
  const save = (name) =>
    client
      .request()
      .receiveWith(saveTo({ path: join(directory, name) }), 200)
      .fetchValue();
  const [packed, unpacked] = [await save("a.tar.gz"), await save("a.tar")];
  const bytes = await readFile(packed.path);
  expect([gunzipSync(bytes), packed.size, await readFile(unpacked.path)]).toEqual([plain, bytes.length, plain]);
  expect(await readdir(directory)).toHaveLength(2);
});
