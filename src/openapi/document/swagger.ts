import { RestError } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import { hasMethod, isObject } from "../../platform/kinds.js";
import { methodsOf, type OperationFilter, withoutExtensions } from "./operation-reader.js";
import { Cursor } from "./source/cursor.js";
import type { References } from "./source/references.js";

type Fields = Record<string, unknown>;

/** Marks what stands in for a schema while the rest is upgraded. */
const standIn = "x-restface-schema";
/** Carries the `encoding` of an operation's form through the upgrade. */
const formEncoding = "x-restface-encoding";

/** The library keeps these only in a query, and `tsv` nowhere. */
const delimitedStyles = new Map<unknown, string>([
  ["ssv", "spaceDelimited"],
  ["pipes", "pipeDelimited"],
  ["tsv", "tabDelimited"],
]);

/**
 * Upgrades Swagger 2.0 to OpenAPI 3.0. The library gets an outline with no `$ref` and no schema in it, so it has
 * nothing to fetch, and schemas keep their places in the files that the author wrote.
 */
export async function upgradeSwagger(root: Cursor, references: References, isKept: OperationFilter): Promise<Cursor> {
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
    const listed = [...item.items("parameters"), ...operation.items("parameters")].map(outlineOf);
    const parameters = [...new Map(listed.map((one) => [`${one.in} ${one.name}`, one])).values()];
    const responses = withoutExtensions(operation.fields("responses")).filter(({ exists }) => exists);
    return {
      ...pick(operation, ["operationId", "summary", "description", "tags", "deprecated", "security"]),
      consumes: mediaTypesOf("consumes", [operation, root], parameters),
      produces: mediaTypesOf("produces", [operation, root], []),
      parameters: parameters.map(withStyle),
      [formEncoding]: encodingOf(parameters),
      responses: Object.fromEntries(responses.map((response) => [response.key, outlineOf(response)])),
    };
  }

  const paths = withoutExtensions(references.follow(root.at("paths")).fields()).map((entry) => {
    const item = references.follow(entry);
    const present = item.exists ? methodsOf(item).filter((method) => isKept(entry.key, method)) : [];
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
    library = (await import(/* webpackIgnore: true */ "swagger2openapi")).default;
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

function withStyle(parameter: Fields): Fields {
  const style = parameter.type === "array" ? delimitedStyles.get(parameter.collectionFormat) : undefined;
  return style ? { ...parameter, style } : parameter;
}

/** A form's lists are joined, with commas by default, unless their format is `multi`. */
function encodingOf(parameters: readonly Fields[]): Fields {
  const joined = parameters.filter(
    (one) => one.in === "formData" && one.type === "array" && one.collectionFormat !== "multi",
  );
  return Object.fromEntries(
    joined.map((one) => [one.name, { style: delimitedStyles.get(one.collectionFormat) ?? "form", explode: false }]),
  );
}

/** Drops extensions, and writes out the `items` of a parameter that refers to a definition, as some documents do. */
function withoutReferences(fields: Fields, cursor: Cursor, references: References): Fields {
  const kept = Object.entries(fields).filter(([key, value]) => !key.startsWith("x-") && value !== null);
  const items = references.follow(cursor.at("items"));
  const itemFields = items.value === cursor.get("items") ? items.value : pick(items, ["type", "format", "enum"]);
  return { ...Object.fromEntries(kept), items: itemFields };
}

/** Turns each stand-in into a reference to its schema, and gives each form its encoding. */
function restore(value: unknown, schemas: readonly Cursor[], references: References): unknown {
  if (Array.isArray(value)) return value.map((item) => restore(item, schemas, references));
  if (!isObject(value)) return value;
  const schema = schemas[Number(value[standIn])];
  if (schema) return references.to(schema);
  const fields = Object.entries(value).map(([key, field]) => [key, restore(field, schemas, references)]);
  const restored = Object.fromEntries(fields);
  if (restored[formEncoding]) {
    const contents: Fields[] = Object.values(restored.requestBody?.content ?? {});
    for (const content of contents) content.encoding = restored[formEncoding];
  }
  return restored;
}
