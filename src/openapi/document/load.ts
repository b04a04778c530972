import { fileURLToPath } from "node:url";
import { isRestError, refuse } from "../../errors/rest-error.js";
import { isBytes, kindOf } from "../../platform/kinds.js";
import { isRecord } from "../../platform/records.js";
import { withCorrectedBody } from "./body-corrections.js";
import type { OpenApiDocument } from "./model.js";
import { OperationReader } from "./operation-reader.js";
import { extensionsOf, pathItemsOf, webhooksOf } from "./path-items.js";
import { SchemaReader } from "./schema/schema-reader.js";
import { filterOf, type Selection } from "./selection.js";
import { securityOf, securitySchemesOf, serversOf } from "./servers-and-security.js";
import { Cursor, type SourceFile } from "./source/cursor.js";
import { DocumentFiles } from "./source/files.js";
import { checkExtent } from "./source/limits.js";
import { References } from "./source/references.js";
import { upgradeSwagger } from "./swagger.js";

const unnamed = "the document";

/** Loads a path, a `file:` URL, the text or bytes of a document, or a parsed one. */
export async function loadDocument(source: string | URL | object): Promise<OpenApiDocument> {
  if (isBytes(source)) return loadDocumentBytes(source, unnamed);
  if (kindOf(source) === "URL") return loadDocumentFile(String(source));
  if (typeof source === "string") {
    const isText = /[\r\n]|^\s*\{/.test(source);
    return isText ? loadDocumentBytes(Buffer.from(source), unnamed) : loadDocumentFile(source);
  }
  if (!isRecord(source)) refuse("a document must be given as a path, as text or as an object");
  checkExtent(source, unnamed);
  return read({ name: unnamed, label: "", path: undefined, root: source }, new DocumentFiles());
}

export async function loadDocumentFile(path: string, selection?: Selection): Promise<OpenApiDocument> {
  if (/^https?:\/\//i.test(path)) refuse(`${path}: nothing is fetched, so save the document and give its path`);
  const files = new DocumentFiles();
  return read(files.open(path.startsWith("file://") ? fileURLToPath(path) : path), files, selection);
}

/** Bytes have no folder, so they cannot refer to a file. */
export async function loadDocumentBytes(
  bytes: Uint8Array,
  name = "standard input",
  selection?: Selection,
): Promise<OpenApiDocument> {
  const files = new DocumentFiles();
  return read(files.parse(bytes, { name, label: "", path: undefined }), files, selection);
}

/** A client needs no webhooks, so a fault in one only costs those. */
async function read(file: SourceFile, files: DocumentFiles, selection?: Selection): Promise<OpenApiDocument> {
  const root = Cursor.rootOf(file);
  const webhooks = webhooksOf(root);
  try {
    return await readParts(root, webhooks, files, selection);
  } catch (error) {
    if (!webhooks.exists || !isRestError(error) || error.code !== "usage") throw error;
    files.notes.push({ place: webhooks.place, message: `the webhooks are passed over: ${error.message}` });
    return readParts(root, new Cursor(file), files, selection);
  }
}

async function readParts(
  original: Cursor,
  webhookEntries: Cursor,
  files: DocumentFiles,
  selection: Selection | undefined,
): Promise<OpenApiDocument> {
  const version = versionOf(original);
  const { notes } = files;
  const references = new References(files);
  const isSwagger = version === "2.0";
  const webhookItems = pathItemsOf(webhookEntries, references);
  const allItems = [...pathItemsOf(original.at("paths"), references), ...webhookItems];
  const isKept = selection ? filterOf(selection, allItems, references) : () => true;
  const root = isSwagger ? await upgradeSwagger(original, references, isKept) : original;
  const components = references.follow(root.at("components"));
  const named = references.follow(isSwagger ? original.at("definitions") : components.at("schemas"));
  const reader = new SchemaReader(references, notes, named, version === "3.1");
  const schemas = selection ? [] : named.fields().map((schema) => reader.read(schema));
  const operationReader = new OperationReader(references, reader, notes);
  const operations = operationReader.readAll(pathItemsOf(root.at("paths"), references), root, isKept);
  const webhooks = operationReader.readAll(webhookItems, root, isKept);
  reader.finish();
  for (const { place } of original.fields("x-ms-paths")) notes.push({ place, message: "`x-ms-paths` is passed over" });
  return {
    title: original.at("info").text("title"),
    description: original.at("info").text("description"),
    servers: serversOf(root),
    operations: operations.map(withCorrectedBody),
    webhooks,
    schemas: [...new Set(schemas)],
    securitySchemes: securitySchemesOf(components, references),
    security: securityOf(root),
    extensions: extensionsOf(original),
    notes: [...new Map(notes.map((note) => [`${note.place} ${note.message}`, note])).values()],
  };
}

/** 3.2 is read as 3.1, whose schemas it shares. Unquoted in YAML, `2.0` and `3.0` arrive as 2 and 3. */
function versionOf(root: Cursor): "2.0" | "3.0" | "3.1" {
  const key = root.at("openapi").exists ? "openapi" : "swagger";
  const written = root.text(key);
  if (written === undefined)
    throw root.error('this is not an OpenAPI document: it has no "openapi" or "swagger" field');
  const [major, minor = "0"] = written.split(".");
  if (key === "swagger" && major === "2") return "2.0";
  if (key === "swagger" || major !== "3") {
    throw root.at(key).error(`the version ${written} cannot be read: OpenAPI 3.0, 3.1 and Swagger 2.0 can`);
  }
  return minor === "0" ? "3.0" : "3.1";
}
