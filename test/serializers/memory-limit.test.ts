import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { json, jsonLines } from "restface";
import { bson } from "restface/bson";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import { expect, test } from "vitest";
import { answering } from "../support/offline.js";
import { collect, failure } from "../support/server.js";

const read = (format, body) => answering({ body }).request().receive().as(format, 200).fetchValue();

test.each([json, xml, yaml, bson])(
  "%o counts a body's values against maxMemoryBytes, not only its size",
  async (format) => {
    const crowded = { a: { b: Array(5000).fill({ c: "d" }) } };
    const long = { a: "b".repeat(100_000) };
    const limited = format({ maxMemoryBytes: 500_000 });
    const error = await failure(read(limited, format().serialize(crowded)), "limit");
    expect(error.message).toContain("maxMemoryBytes (500000)");
    expect(await read(limited, format().serialize(long))).toEqual(long);
    expect(await read(format({ maxMemoryBytes: Infinity }), format().serialize(crowded))).toEqual(crowded);
    await failure(() => format({ maxMemoryBytes: "1 GB" }), "usage");
  },
);

test("the client's JSON limit holds for each item of a stream", async () => {
  const client = answering({ body: `[${"[],".repeat(5000)}1]\n` }, { json: json({ maxMemoryBytes: 100_000 }) });
  await failure(collect(await client.request().receiveWith(jsonLines(), 200).fetchValue()), "limit");
});

test("a DTD of megabytes is refused", () =>
  failure(read(xml(), `<!DOCTYPE a [${'""'.repeat(1_100_000)}]><a/>`), "limit"));

test("with a small heap, bodies that would exhaust it are refused by default", { timeout: 120_000 }, async () => {
  const program = `
    import { json } from "restface";
    import { bson } from "restface/bson";
    import { xml } from "restface/xml";
    import { yaml } from "restface/yaml";

    const repeated = (start, piece, mebibytes) => Buffer.from(start + piece.repeat((mebibytes << 20) / piece.length));
    const bodies = [
      [json(), repeated("[", "{},", 32)],
      [yaml(), repeated("", "[", 1)],
      [yaml(), repeated("", "- 1\\n", 8)],
      [xml(), repeated("<r>", "<a/>", 16)],
      [bson(), repeated("\\0\\0\\0\\0", "\\x03\\0\\x05\\0\\0\\0\\0", 32)],
    ];
    for (const [format, bytes] of bodies) {
      try {
        format.deserialize({ bytes, text: () => bytes.toString() });
      } catch (error) {
        console.log(error.code);
      }
    }`;
  const flags = ["--max-old-space-size=256", "--import=tsx", "--input-type=module"];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, "--eval", program]);
  expect(stdout).toBe("limit\n".repeat(5));
});

test("JSON is judged by what it really takes: records share their keys, and text is only text", async () => {
  const limited = json({ maxMemoryBytes: 1_000_000 });
  const rows = (keyOf) => Array.from({ length: 4500 }, (_, id) => ({ [keyOf(id)]: id, other: { inner: 1 } }));
  const quoted = ['"{[,:\\'.repeat(20_000)];
  for (const value of [rows(() => "id"), quoted]) {
    expect(await read(limited, JSON.stringify(value))).toEqual(value);
  }
  await failure(read(limited, JSON.stringify(rows((id) => `k${id}`))), "limit");
});
