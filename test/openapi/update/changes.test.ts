import { expect, test } from "vitest";
import { answering, content, integer, object, ref, taking, text } from "../draft/drafted.js";
import { sdkOf, shop } from "./edited.js";

const query = (name, required) => ({ name, in: "query", required, schema: text });

// `Pet` is sent and received, and `Store` is only received.
test.each([
  [({ paths }) => Object.assign(paths["/stores"], { post: taking(ref("Pet")) }), "Added", "POST /stores"],
  [({ paths }) => delete paths["/pets/{id}"].delete, "Removed", "DELETE /pets/{id} (breaking)"],
  [({ paths }) => Object.assign(paths["/stores"].get, { deprecated: true }), "Deprecated", "GET /stores"],
  [({ paths }) => paths["/pets"].get.parameters.push(query("sort", false)), "Added", "GetPetsQuery.sort"],
  [
    ({ paths }) => paths["/pets"].get.parameters.push(query("sort", true)),
    "Added",
    "GetPetsQuery.sort, which is required (breaking)",
  ],
  [
    ({ paths }) => Object.assign(paths["/stores"].get, { parameters: [query("q", true)] }),
    "Added",
    "GET /stores: query, which is required (breaking)",
  ],
  [
    ({ paths }) => Object.assign(paths["/stores"].get.responses, { 404: content(ref("Problem")) }),
    "Added",
    "GET /stores: status 404 (breaking)",
  ],
  [
    ({ paths }) => Object.assign(paths["/stores"].get, answering(text)),
    "Changed",
    "GET /stores: status 200 is now string, not Store (breaking)",
  ],
  [
    ({ paths }) => Object.assign(paths["/pets/{id}"].parameters[0], { schema: text }),
    "Changed",
    "GET /pets/{id}: id is now string, not number (breaking)",
  ],
  [
    ({ paths }) => Object.assign(paths["/pets"].post, taking(ref("Pet"), "application/yaml")),
    "Changed",
    "POST /pets is sent or read in another way",
  ],
  [
    ({ schemas }) => Object.assign(schemas, { Store: object({ ...schemas.Store.properties, zip: text }) }),
    "Added",
    "Store.zip",
  ],
  [
    ({ schemas }) => Object.assign(schemas.Store, { required: ["address"] }),
    "Changed",
    "Store.city is now optional (breaking)",
  ],
  [
    ({ schemas }) => Object.assign(schemas.Store.properties.address.properties, { street: integer }),
    "Changed",
    "Store.address.street is now number, not string (breaking)",
  ],
  [
    ({ schemas }) => Object.assign(schemas.Store.properties.city, { nullable: true }),
    "Changed",
    "Store.city may now be null (breaking)",
  ],
  [({ schemas }) => Object.assign(schemas.Store.properties.city, { deprecated: true }), "Deprecated", "Store.city"],
  [({ schemas }) => schemas.Pet.required.push("x-tag"), "Changed", "Pet.x-tag is now required (breaking)"],
  [({ schemas }) => schemas.Pet.properties.status.enum.push("lost"), "Changed", 'Pet.status may now be "lost"'],
  [({ schemas }) => delete schemas.Pet.properties["x-tag"], "Removed", "Pet.x-tag (breaking)"],
  [({ schemas }) => delete schemas.Spare, "Removed", "the type Spare (breaking)"],
])("change %# is reported, with whether it breaks users", async (change, heading, line) => {
  const { stdout } = await (await sdkOf()).update(shop(change));
  const section = stdout.split("\n\n").find((part) => part.startsWith(`${heading}:`)) ?? stdout;
  expect(section.split("\n")).toContain(`  ${line}`);
  expect(stdout.endsWith("Nothing breaks the SDK's users.\n")).toBe(!line.endsWith("(breaking)"));
});
