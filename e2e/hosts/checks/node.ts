import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { nodeTransport, saveTo } from "restface/node";
import { findDrift } from "restface/openapi";
import { equal } from "../../runtimes/suite/assertions.js";
import { check, client, todo } from "./check.js";

check("nodeTransport", async () => {
  const transport = nodeTransport();
  try {
    const fast = client({ transport });
    equal(await fast.todos().get("compressed").fetchValue(), todo(1));
    const { parts } = await fast
      .echo()
      .multipart({ file: new File(["a"], "a.txt", { type: "text/plain" }) })
      .fetchValue();
    equal(parts, { file: { name: "a.txt", type: "text/plain", bytes: [97] } });
  } finally {
    await transport.close();
  }
});

check("saveTo", async () => {
  const directory = mkdtempSync(join(tmpdir(), "restface-"));
  try {
    const { path } = await client().request("todos", 1).receiveWith(saveTo({ directory }), 200).fetchValue();
    equal(JSON.parse(readFileSync(path, "utf8")), todo(1));
  } finally {
    rmSync(directory, { recursive: true });
  }
});

check("findDrift", async () => {
  const document = `
openapi: 3.1.0
info: { title: Todos, version: "1" }
paths:
  /todos/{id}:
    get:
      parameters: [{ name: id, in: path, required: true, schema: { type: integer } }]
      responses:
        "200": { description: A todo, content: { application/json: { schema: { type: string } } } }
        "410": { description: Gone }`;
  const drifts = await findDrift(document, [client().todos().get(1)]);
  equal([...new Set(drifts.map(({ kind }) => kind))].sort(), ["response", "status"]);
});
