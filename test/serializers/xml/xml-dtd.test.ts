import { xml } from "restface/xml";
import { expect, test } from "vitest";
import { answering } from "../../support/offline.js";
import { failure } from "../../support/server.js";

const read = (subset, root, start = "") =>
  answering({ body: `${start}<!DOCTYPE a SYSTEM "a[1].dtd" [${subset}]>${root}` })
    .request()
    .receive()
    .as(xml(), 200)
    .fetchValue();

test.each([
  ["AT&#38;#38;T", "AT&T", "AT&T"],
  ["AT&amp;T", "AT&T", "AT&T"],
  ["&#38;amp;#38;", "&#38;", "&#38;"],
  ["&#38;#60;b&gt;", "<b>", "<b>"],
  ["&#38;inner;!", "x\ny!", "x y!"],
  ["a\r\nb\tc\rd", "a\nb\tc\nd", "a b c d"],
  ["a&#13;&#10;b", "a\r\nb", "a  b"],
  ["a&#38;#10;b", "a\nb", "a\nb"],
  ["&#x1F600;&#34;']>", "😀\"']>", "😀\"']>"],
])("the entity %j is %j in text and %j in an attribute", async (value, inText, inAttribute) => {
  const subset = `<!ENTITY e "${value}"><!ENTITY inner "x\ny"><!ATTLIST a c CDATA "&e;">`;
  expect(await read(subset, '<a b="&e;">&e;</a>')).toEqual({
    a: { "@b": inAttribute, "@c": inAttribute, "#text": inText },
  });
});

test.each([
  ["<!ATTLIST a b CDATA \"x\" c CDATA #IMPLIED d CDATA #FIXED 'y'>", "<a/>", { "@b": "x", "@d": "y" }],
  ['<!ATTLIST a b CDATA "x">', '<a b=""/>', { "@b": "" }],
  ['<!ATTLIST a b CDATA "x"><!ATTLIST a b ID "y" c (p | q) " q ">', "<a/>", { "@b": "x", "@c": "q" }],
  ['<!ATTLIST a b CDATA #IMPLIED b CDATA "x"><!ATTLIST z b CDATA "x">', "<a/>", ""],
  ["<!ATTLIST a b NMTOKENS #REQUIRED>", '<a b=" x \n y&#32;&#10;" c=" x "/>', { "@b": "x y \n", "@c": " x " }],
  ['<!ATTLIST a b NOTATION (n) "n" c CDATA "1>\n&#10;&lt;">', "<a/>", { "@b": "n", "@c": "1> \n<" }],
  ["<!ENTITY % p \"<!ENTITY e 'x'>\"><!ENTITY e 'y'>", "<a>&e;</a>", "y"],
  ["<!ENTITY % p \"<!ENTITY e 'x'>\"> %p; <!ENTITY e 'y'>", "<a>&e;</a>", "x"],
  ["<!NOTATION n SYSTEM \"<!ENTITY e 'x'>\"><?i <!ENTITY e 'x'>?><!ELEMENT a ANY><!ENTITY e 'y'>", "<a>&e;</a>", "y"],
  ['<!ENTITY % p SYSTEM "p.dtd">%p;<!ATTLIST a b CDATA "x">', "<a/>", ""],
])("%s makes %s %j", async (subset, root, expected) => {
  expect(await read(subset, root)).toEqual({ a: expected });
});

test("a standalone document's declarations count after an external entity too", async () => {
  const subset = '<!ENTITY % p SYSTEM "p.dtd">%p;<!ATTLIST a b CDATA "x">';
  expect(await read(subset, "<a/>", '<?xml version="1.0" standalone="yes"?>')).toEqual({ a: { "@b": "x" } });
});

test.each([
  '<!ENTITY e "AT&#38;T">',
  '<!ENTITY e "&#60;b/>">',
  '<!ENTITY e "<b/>">',
  '<!ENTITY e "&#0;">',
  '<!ENTITY e "&#x110000;">',
  '<!ENTITY e "&other;">',
  '<!ENTITY % p "x"><!ENTITY e "%p;">',
  '<!ENTITY % e "x">',
  '<!ENTITY e SYSTEM "e.txt"><!ENTITY e "x">',
  '<!ENTITY % p SYSTEM "p.dtd">%p;<!ENTITY e "x">',
  '<!ENTITY e "x"><!ATTLIST a b "x">',
  '<!ENTITY e "x"> stray',
])("&e; after %s is a decode error", (subset) => failure(read(subset, "<a>&e;</a>"), "decode"));

const manyDefaults = Array.from({ length: 1000 }, (_, index) => `b${index} CDATA ""`).join(" ");
test.each([
  [`<!ATTLIST b ${manyDefaults}>`, `<a>${"<b/>".repeat(1000)}</a>`],
  ['<!ENTITY % p "&#37;p;">%p;', "<a/>"],
])("a DTD that multiplies the document is a limit error (%#)", (subset, root) => failure(read(subset, root), "limit"));
