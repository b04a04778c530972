import { RestError } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import { hasMethod, isObject } from "../../platform/kinds.js";
import { extensionsOf, type PathItem, pathItemsOf, withoutExtensions } from "./path-items.js";
import type { OperationFilter } from "./selection.js";
import { Cursor } from "./source/cursor.js";
import type { References } from "./source/references.js";

type Fields = Record<string, unknown>;

/** Stands in for fields that are set aside while the rest is upgraded, by their number. */
const standIn = "x-restface-aside";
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
  const aside: Fields[] = [];
  const setAside = (fields: Fields): Fields => ({ [standIn]: aside.push(fields) - 1 });

  function outlineOf(entry: Cursor): Fields {
    const cursor = references.follow(entry);
    const { schema, examples: _, ...fields } = cursor.record();
    const outline = { ...withoutReferences(fields, cursor, references), ...setAside(extensionsOf(cursor)) };
    return schema ? { ...outline, schema: setAside(references.to(cursor.at("schema"))) } : outline;
  }

  function operationOutline(operation: Cursor, item: PathItem): Fields {
    const listed = [...item.parameters, ...operation.items("parameters")].map(outlineOf);
    const parameters = [...new Map(listed.map((one) => [`${one.in} ${one.name}`, one])).values()];
    const responses = withoutExtensions(operation.fields("responses")).filter(({ exists }) => exists);
    return {
      ...pick(operation, ["operationId", "summary", "description", "tags", "deprecated", "security"]),
      ...setAside({ ...extensionsOf(operation), servers: ownServersOf(operation, root) }),
      consumes: mediaTypesOf("consumes", [operation, root], parameters),
      produces: mediaTypesOf("produces", [operation, root], []),
      parameters: parameters.map(withStyle),
      [formEncoding]: encodingOf(parameters),
      responses: Object.fromEntries(responses.map((response) => [response.key, outlineOf(response)])),
    };
  }

  const paths = pathItemsOf(root.at("paths"), references).map((item) => {
    const kept = item.operations.filter(({ key }) => isKept(item.path, key));
    return [
      item.path,
      Object.fromEntries(kept.map((one) => [one.key, operationOutline(references.follow(one), item)])),
    ];
  });
  const outline = {
    ...pick(root, ["host", "basePath", "security", "securityDefinitions"]),
    swagger: "2.0",
    info: { title: "", version: "" },
    schemes: [schemeOf(root)],
    paths: Object.fromEntries(paths),
  };
  const upgraded = new Cursor(root.file, restore(await convert(JSON.parse(JSON.stringify(outline))), aside));
  restoreTokenUrls(root, upgraded);
  return upgraded;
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

/** The one that a client is to use. */
function schemeOf(owner: Cursor): string {
  const schemes = owner.texts("schemes");
  return schemes.includes("http") && !schemes.includes("https") ? "http" : "https";
}

/** The server of an operation whose `schemes` lack the document's. */
function ownServersOf(operation: Cursor, root: Cursor): Fields[] {
  const [schemes, host] = [operation.texts("schemes"), root.text("host")];
  if (!host || !schemes.length || schemes.includes(schemeOf(root))) return [];
  return [{ url: `${schemeOf(operation)}://${host}${root.text("basePath") ?? ""}` }];
}

/** The library drops the query of a token URL. */
function restoreTokenUrls(root: Cursor, upgraded: Cursor): void {
  for (const scheme of upgraded.at("components").fields("securitySchemes")) {
    const tokenUrl = root.at("securityDefinitions").at(scheme.key).text("tokenUrl");
    if (tokenUrl) for (const flow of scheme.fields("flows")) flow.record().tokenUrl = tokenUrl.trim();
  }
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

/** Puts back what was set aside, and gives each form its encoding. */
function restore(value: unknown, aside: readonly Fields[]): unknown {
  if (Array.isArray(value)) return value.map((item) => restore(item, aside));
  if (!isObject(value)) return value;
  const { [standIn]: number, ...upgraded } = value;
  const fields = Object.entries(upgraded).map(([key, field]) => [key, restore(field, aside)]);
  const restored = { ...Object.fromEntries(fields), ...aside[Number(number)] };
  if (restored[formEncoding]) {
    const contents: Fields[] = Object.values(restored.requestBody?.content ?? {});
    for (const content of contents) content.encoding = restored[formEncoding];
  }
  return restored;
}
