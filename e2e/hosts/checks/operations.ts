// What every user of an SDK does.
import { equal, failure } from "../../runtimes/suite/assertions.js";
import { check, client, itemsOf, todo } from "./check.js";

/** Not UTF-8, so that a detour through text would show. */
const bytes = [0, 255, 128, 13, 10];

check("a GET with a query", async () => {
  equal(await client().todos().list("é &+?").fetchValue(), [{ id: 1, title: "é &+?" }]);
});

check("a schema failure", async () => {
  const { issues } = await failure(client().todos().get("malformed").fetch(), "validation");
  equal(
    issues.map(({ path }) => path),
    [["id"]],
  );
});

check("a declared 404", async () => {
  const [response, outcome] = await client().todos().get(9).fetch();
  equal([response.status, outcome.match({ 200: () => "found", 404: () => "gone", unexpected: String })], [404, "gone"]);
});

check("a JSON body", async () => {
  equal(await client().todos().add("é 🌱").fetchValue(), { id: 3, title: "é 🌱" });
});

check("a form", async () => {
  const request = client()
    .echo()
    .form({ name: "é&", tag: [1, 2] });
  const { headers, text } = await request.fetchValue();
  equal([headers["content-type"], text], ["application/x-www-form-urlencoded", "name=%C3%A9%26&tag=1&tag=2"]);
});

check("text both ways", async () => {
  equal(await client().request("mirror").put().text("é 🌱").receiveText(200).fetchValue(), "é 🌱");
});

check("multipart with the host's own File", async () => {
  const file = new File(["a,é"], "é.csv", { type: "text/csv" });
  const { parts } = await client().echo().multipart({ title: "Notes", file }).fetchValue();
  equal(parts, { title: "Notes", file: { name: "é.csv", type: "text/csv", bytes: [97, 44, 195, 169] } });
});

check("a Blob body", async () => {
  const blob = new Blob(["a,", "é"], { type: "text/csv" });
  const { headers, text } = await client().echo().stream(blob).fetchValue();
  equal([headers["content-type"], headers["content-length"], text], ["text/csv", "4", "a,é"]);
});

check("bytes both ways", async () => {
  const request = client().request("mirror").put().receiveBytes(200);
  for (const sent of [new Uint8Array([1, ...bytes]).subarray(1), new Uint8Array(bytes).buffer]) {
    const received = await request.bytes(sent).fetchValue();
    equal([received instanceof Uint8Array, [...received]], [true, bytes]);
  }
});

check("JSON lines", async () => {
  equal(await itemsOf(await client().todos().feed().fetchValue()), [todo(1), todo(2)]);
});

check("a timeout", async () => {
  await failure(client().todos().get("stalled").timeout(50).fetch(), "timeout");
});

check("an abort", async () => {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 50);
  await failure(client().todos().get("stalled").fetch({ signal: controller.signal }), "aborted");
});
