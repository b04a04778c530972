import { RestError } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import { hasMethod, isObject } from "../../platform/kinds.js";
import { Cursor } from "./cursor.js";
import { methods, withoutExtensions } from "./operation-reader.js";
import type { References } from "./references.js";

type Fields = Record<string, unknown>;

/** Marks what stands in for a schema while the rest is upgraded. */
const standIn = "x-restface-schema";

/**
 * Upgrades Swagger 2.0 to OpenAPI 3.0. The library gets an outline with no `$ref` and no schema in it, so it has
 * nothing to fetch, and schemas keep their places in the files that the author wrote.
 */
export async function upgradeSwagger(root: Cursor, references: References): Promise<Cursor> {
  const convert = await loadConverter(root);
  const schemas: Cursor[] = [];

  function outlineOf(entry: Cursor): Fields {
    const cursor = references.follow(entry);
    const { schema, examples: _, ...fields } = cursor.record();
    if (!schema) return withoutReferences(fields, cursor, references);
    return {
      ...withoutReferences(fields, cursor, references),
      schema: { [standIn]: schemas.push(cursor.at("schema")) - 1 },
    };
  }

  function operationOutline(operation: Cursor, item: Cursor): Fields {
    const parameters = [...item.items("parameters"), ...operation.items("parameters")].map(outlineOf);
    const responses = withoutExtensions(operation.fields("responses")).filter(({ exists }) => exists);
    return {
      ...pick(operation, ["operationId", "summary", "description", "tags", "deprecated", "security"]),
      consumes: mediaTypesOf("consumes", [operation, root], parameters),
      produces: mediaTypesOf("produces", [operation, root], []),
      parameters: [...new Map(parameters.map((one) => [`${one.in} ${one.name}`, one])).values()],
      responses: Object.fromEntries(responses.map((response) => [response.key, outlineOf(response)])),
    };
  }

  const paths = withoutExtensions(references.follow(root.at("paths")).fields()).map((entry) => {
    const item = references.follow(entry);
    const present = item.exists ? Object.keys(item.record()).filter((key) => methods.has(key)) : [];
    return [entry.key, Object.fromEntries(present.map((key) => [key, operationOutline(item.at(key), item)]))];
  });
  const outline = {
    ...pick(root, ["host", "basePath", "security", "securityDefinitions"]),
    swagger: "2.0",
    info: { title: "", version: "" },
    // The first server becomes a client's default.
    schemes: root.texts("schemes").includes("http") && !root.texts("schemes").includes("https") ? ["http"] : ["https"],
    paths: Object.fromEntries(paths),
  };
  const upgraded = await convert(JSON.parse(JSON.stringify(outline)));
  return new Cursor(root.file, restore(upgraded, schemas, references));
}

async function loadConverter(root: Cursor): Promise<(outline: unknown) => Promise<unknown>> {
  const install = "npm install --save-dev swagger2openapi@7";
  let library: unknown;
  try {
    // @ts-expect-error: it has no types
    library = (await import("swagger2openapi")).default;
  } catch (cause) {
    throw new RestError("usage", `${root.fullPlace}: Swagger 2.0 needs one more package. Run: ${install}`, { cause });
  }
  if (!hasMethod(library, "convertObj")) throw root.error(`this swagger2openapi cannot be used. Run: ${install}`);
  const converter = library;
  return async (outline) => {
    try {
      return await converter.convertObj(outline, { direct: true, patch: true, warnOnly: true, resolveInternal: true });
    } catch (error) {
      throw root.error(`it cannot be upgraded from Swagger 2.0: ${reasonOf(error)}`);
    }
  };
}

function pick(cursor: Cursor, keys: readonly string[]): Fields {
  return Object.fromEntries(keys.map((key) => [key, cursor.get(key) ?? undefined]));
}

function mediaTypesOf(key: string, owners: readonly Cursor[], parameters: readonly Fields[]): string[] {
  const listed = owners.map((owner) => owner.texts(key)).find((types) => types.length > 0) ?? ["application/json"];
  if (!parameters.some((parameter) => parameter.in === "formData")) return listed;
  const hasFile = parameters.some((parameter) => parameter.type === "file");
  const isMultipart = hasFile || listed.some((type) => type.startsWith("multipart/form-data"));
  return [isMultipart ? "multipart/form-data" : "application/x-www-form-urlencoded"];
}

/** Drops extensions, and writes out the `items` of a parameter that refers to a definition, as some documents do. */
function withoutReferences(fields: Fields, cursor: Cursor, references: References): Fields {
  const kept = Object.entries(fields).filter(([key, value]) => !key.startsWith("x-") && value !== null);
  const items = references.follow(cursor.at("items"));
  const itemFields = items.value === cursor.get("items") ? items.value : pick(items, ["type", "format", "enum"]);
  return { ...Object.fromEntries(kept), items: itemFields };
}

/** Turns each stand-in into a reference to its schema, and names the style that OpenAPI 3 has no word for. */
function restore(value: unknown, schemas: readonly Cursor[], references: References): unknown {
  if (Array.isArray(value)) return value.map((item) => restore(item, schemas, references));
  if (!isObject(value)) return value;
  const schema = schemas[Number(value[standIn])];
  if (schema) return references.to(schema);
  const fields = Object.entries(value).map(([key, field]) => [key, restore(field, schemas, references)]);
  const style = value["x-collectionFormat"] === "tsv" ? { style: "tabDelimited", explode: false } : {};
  return { ...Object.fromEntries(fields), ...style };
}
