import fc from "fast-check";
import { xml } from "restface/xml";
import { expect, test } from "vitest";
import { z } from "zod";
import { answering } from "../../support/offline.js";
import { failure, seeded, serve } from "../../support/server.js";

const read = (body, options, headers) =>
  answering({ body, headers }).request().receive().as(xml(options), 200).fetchValue();

test("an RSS feed reads through a schema, and one item is still a list", async () => {
  const body = `
<?xml version="1.0"?>
<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/">
  <channel>
    <title>Tea &amp; caf&#xE9;</title>
    <!-- newest first -->
    <item><guid isPermaLink="false">00123</guid><dc:subject>true</dc:subject><description>a <![CDATA[<b>&amp;</b>]]></description></item>
  </channel>
</rss>`;
  const Feed = z.object({ rss: z.object({ channel: z.object({ title: z.string(), item: z.array(z.unknown()) }) }) });
  const { client } = await serve(() => ({ headers: { "content-type": "application/rss+xml" }, body }));
  const { rss } = await client()
    .request()
    .receive(Feed)
    .as(xml({ lists: ["rss/channel/item"] }), 200)
    .fetchValue();
  expect(rss.channel).toEqual({
    title: "Tea & café",
    item: [
      { guid: { "@isPermaLink": "false", "#text": "00123" }, "dc:subject": "true", description: "a <b>&amp;</b>" },
    ],
  });
});

test.each([
  '<feed xmlns="urn:atom"><entry xmlns:m="urn:media" m:id="1"><link href="/a"/><link href="/b"/><m:clip/></entry></feed>',
  '<a:feed xmlns:a="urn:atom" xmlns:v="urn:media"><a:entry v:id="1"><a:link href="/a"/><a:link href="/b"/><clip xmlns="urn:media"/></a:entry></a:feed>',
])("an Atom feed reads the same whichever prefixes it uses, and is written back (%#)", async (body) => {
  const options = { namespaces: { "": "urn:atom", media: "urn:media" }, lists: ["feed/entry"] };
  const tree = {
    feed: { entry: [{ "@media:id": "1", link: [{ "@href": "/a" }, { "@href": "/b" }], "media:clip": "" }] },
  };
  expect(await read(body, options)).toEqual(tree);
  expect(xml(options).serialize(tree)).toContain('<feed xmlns="urn:atom" xmlns:media="urn:media">');
});

test("an S3-style listing keeps the spaces of its keys, and an empty list is a list", async () => {
  const options = { lists: ["ListBucketResult/Contents", "ListBucketResult/Tags/Tag"] };
  const listing = (contents) => `<ListBucketResult><Prefix/><Tags>\n</Tags>${contents}</ListBucketResult>`;
  expect(await read(listing(""), options)).toEqual({
    ListBucketResult: { Prefix: "", Tags: { Tag: [] }, Contents: [] },
  });
  const one = listing("<Contents><Key> 1e3 </Key></Contents>");
  expect((await read(one, options)).ListBucketResult.Contents).toEqual([{ Key: " 1e3 " }]);
  expect((await read(one, { ...options, whitespace: "trim" })).ListBucketResult.Contents).toEqual([{ Key: "1e3" }]);
});

test("mixed content keeps its order in both directions", async () => {
  const body = "<p>a <b>c</b> d<b/></p>";
  const tree = await read(body);
  expect(tree).toEqual({ p: { "#content": ["a ", { b: "c" }, " d", { b: "" }] } });
  expect(xml().serialize(tree)).toContain(body);
});

const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><a>é</a>`;
test.each([
  ["the declaration", Buffer.from(declaring("ISO-8859-1"), "latin1"), undefined],
  ["charset, against the declaration", Buffer.from(declaring("ISO-8859-1")), "text/xml; charset=utf-8"],
  ["a BOM", Buffer.from(`\ufeff${declaring("UTF-8")}`, "utf16le"), "text/xml; charset=utf-8"],
  ["its first bytes", Buffer.from(declaring("UTF-16"), "utf16le").swap16(), undefined],
  ["UTF-8 that claims to be UTF-16", Buffer.from(declaring("utf-16")), undefined],
])("the encoding is found by %s", async (_, body, type) => {
  expect(await read(body, {}, { "content-type": type })).toEqual({ a: "é" });
});

test("a document's own entities expand, and __proto__ is an ordinary name", async () => {
  const tree = await read(
    '<!DOCTYPE a [<!-- <!ENTITY c "no"> --><!ENTITY b "&#169;"><!ENTITY c "&b; x">]><a><__proto__>&c;</__proto__></a>',
  );
  expect(Object.entries(tree.a)).toEqual([["__proto__", "© x"]]);
});

const laughs = Array.from({ length: 30 }, (_, level) => `<!ENTITY e${level + 1} "&e${level};&e${level};">`).join("");
test.each([
  ["decode", "<a><b></a>"],
  ["decode", "<a>"],
  ["decode", "<a/><b/>"],
  ["decode", "<a>&nbsp;</a>"],
  ["decode", '<a b="1" b="2"/>'],
  ["decode", ""],
  ["decode", '<!DOCTYPE a [<!ENTITY x SYSTEM "file:///nowhere">]><a>&x;</a>'],
  ["limit", `<!DOCTYPE a [<!ENTITY e0 "ha">${laughs}]><a>&e30;</a>`],
  ["limit", '<!DOCTYPE a [<!ENTITY x "&x;">]><a>&x;</a>'],
  ["limit", "<a>".repeat(257) + "</a>".repeat(257)],
  ["limit", "<a>".repeat(100_000)],
])("a bad document is a %s error (%#)", (code, body) => failure(read(body), code));

test("any text stays text, in an element and in an attribute", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."<>&\"' \t\r\n]a😀", "]]>", "&amp;", "<!--") });
  await fc.assert(
    fc.asyncProperty(text, text, async (inner, attribute) => {
      const tree = { a: { "@b": attribute, c: inner } };
      expect(await read(xml().serialize(tree))).toEqual(tree);
    }),
    seeded,
  );
});

test.each([{ "a><b": 1 }, { a: { "@b c": 1 } }, { a: "\0" }, { a: 1, b: 2 }, { a: [1, 2] }, { a: { b: [[1]] } }])(
  "%j cannot be written",
  (tree) => failure(answering({}).request().post().body(xml(), tree).fetch(), "usage"),
);
