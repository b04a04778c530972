import type { OpenApiDocument, Operation } from "../document/model.js";
import type { Note } from "../document/source/cursor.js";
import { baseUrlOf } from "./client/base-url.js";
import { callsFile } from "./client/calls-file.js";
import { clientPath, indexFile, writeClient } from "./client/client-file.js";
import { encodingFiles } from "./client/encoding-file.js";
import { interfaceName, Names, pascalCase, typeName } from "./code/names.js";
import { Scope } from "./code/scope.js";
import { SourceFile } from "./code/source-file.js";
import { Writing } from "./drafting.js";
import { Notes } from "./notes.js";
import { schemaFiles } from "./print/schema-files.js";
import { methodOf, rootsOf } from "./resources/method.js";
import { pathArgumentsOf } from "./resources/path-arguments.js";
import { childMethodsOf, type ResourceClass, resourceFiles } from "./resources/resource-files.js";
import { type Resource, treeOf } from "./resources/tree.js";
import { declareTypes, type TypeUse } from "./types/declarations.js";
import { nameTypes } from "./types/type-names.js";
import { TypeReader } from "./types/type-reader.js";
import { usageOf } from "./types/usage.js";

export interface DraftOptions {
  /** The client is `<name>Client`. */
  readonly name?: string | undefined;
}

export interface Draft {
  /** The text of each file, by its path in the draft's folder. */
  readonly files: ReadonlyMap<string, string>;
  readonly clientName: string;
  readonly operationCount: number;
  readonly schemaCount: number;
  /** The entries of restface that it imports, such as `restface/xml`. */
  readonly packages: ReadonlySet<string>;
  /** What it could not express. */
  readonly notes: readonly Note[];
}

/** Names that a draft uses itself, and globals that no importer would want hidden. */
const reservedTypes =
  `ApiRequest Middleware QueryValue RestClient RestClientConfig RestError RestInterface ServerEvent UrlBuilder
  Array AsyncIterable BigInt Blob Boolean Date Error File Function Infinity JSON Map NaN Number Object Partial Promise
  Record Set String Symbol TextEncoder Uint8Array URL`.split(/\s+/);

/** Drafts an SDK. It reads and writes no file, and the same document always gives the same draft. */
export function draftSdk(document: OpenApiDocument, { name = "Api" }: DraftOptions = {}): Draft {
  const notes = new Notes();
  const reading = { notes, reader: new TypeReader(usageOf(document), notes) };
  const names = new Names(reservedTypes);
  const clientName = `${typeName(name)}Client`;
  const credentialsName = `${typeName(name)}Credentials`;
  for (const own of [clientName, credentialsName]) names.claim(own);

  const operations = document.operations.filter((operation) => hasUsablePath(operation, notes));
  const root = treeOf(operations);
  const plans = root.descendants.map((resource) => ({
    resource,
    values: pathArgumentsOf(resource, reading),
    methods: [...resource.operations].map(([key, operation]) => methodOf(key, operation, resource, reading)),
  }));
  const groups = groupsOf(root);
  const uses = plans.flatMap((plan) => rootsOfClass(plan).map((use) => ({ ...use, group: groups(plan.resource) })));
  const declarations = declareTypes(uses, document.schemas, reading.reader);
  const types = {
    declarations,
    names: nameTypes(declarations, new Scope([...reservedTypes, clientName, credentialsName])),
    typesOnly: false,
  };
  for (const taken of types.names.values()) names.claim(taken);
  const classes = new Map(
    plans.map((plan) => [plan.resource, { ...plan, name: names.claim(interfaceName(plan.resource.stem)) }]),
  );

  const writingIn = (file: SourceFile): Writing => new Writing(file, types, names);
  const resources = resourceFiles(classes, writingIn);
  const client = new SourceFile(clientPath);
  const baseUrl = baseUrlOf(document, operations, notes);
  const methods = childMethodsOf(root, classes, writingIn(client));
  const clientExports = writeClient(client, { name: clientName, credentialsName, baseUrl, methods }, document, notes);
  const byOperation = new Map(plans.flatMap((plan) => plan.methods).map((method) => [method.operation, method]));
  const files = [
    indexFile(clientExports, resources),
    client,
    callsFile(
      clientName,
      operations.flatMap((operation) => byOperation.get(operation) ?? []),
      reading,
    ),
    ...encodingFiles([...resources.keys()]),
    ...schemaFiles(types),
    ...resources.keys(),
  ];
  const imports = (entry: string): boolean => files.some((file) => file.importsFrom(entry).length);
  return {
    files: new Map(files.map((file) => [file.path, String(file)])),
    clientName,
    operationCount: operations.length,
    schemaCount: declarations.all.length,
    packages: new Set(["restface/xml", "restface/yaml"].filter(imports)),
    notes: [...document.notes, ...notes.all],
  };
}

function hasUsablePath(operation: Operation, notes: Notes): boolean {
  const climbs = /\/(\.|%2e){1,2}(\/|$)/i.test(operation.template);
  if (climbs) notes.add(operation, 'it is left out, as a URL cannot hold the segment "." or ".."');
  return !climbs;
}

function rootsOfClass({ resource, values, methods }: Omit<ResourceClass, "name">): Omit<TypeUse, "group">[] {
  const inPath = values.map(({ type, name }) => {
    // Its type is written in the class and in its parent, so a long one gets a name.
    return { type, hint: resource.stem + pascalCase(name), place: resource.location + name, needsSchema: false };
  });
  return [...methods.flatMap(rootsOf), ...inPath];
}

function groupsOf(root: Resource): (resource: Resource) => string {
  let depth = 0;
  for (
    let top = [...root.children.values()];
    top.length === 1;
    top = top.flatMap(({ children }) => [...children.values()])
  )
    depth++;
  return (resource) => {
    const { location } = resource.way[depth] ?? resource;
    return location.slice(location.lastIndexOf("/") + 1);
  };
}
