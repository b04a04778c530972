// document -> model (plain data) -> passes -> printers -> files

import type { OpenApiDocument, Operation } from "../document/model.js";
import type { Note } from "../document/source/cursor.js";
import type { Sdk } from "./model.js";
import { Notes, type Reading } from "./notes.js";
import { baseUrlOf } from "./passes/base-url.js";
import { credentialsOf, namedIn } from "./passes/credentials.js";
import { keyOf, methodOf } from "./passes/methods.js";
import { type NameMap, nameDeclarations, nameMembers } from "./passes/names.js";
import { resourcesOf } from "./passes/resources.js";
import { sampleCallsOf } from "./passes/samples.js";
import { typeUsesOf } from "./passes/type-uses.js";
import { webhookEventOf, webhookSchemaOf } from "./passes/webhooks.js";
import { printSdk } from "./print/sdk-files.js";
import { declareTypes } from "./types/declarations.js";
import { TypeReader } from "./types/type-reader.js";
import { usageOf } from "./types/usage.js";

export interface DraftOptions {
  /** The client is `<name>Client`. */
  readonly name?: string | undefined;
  /** Drafts types and no schemas, so that nothing is checked and zod is not needed. */
  readonly typesOnly?: boolean | undefined;
  /** Names to keep, by key: those of an earlier draft, or an author's. */
  readonly names?: NameMap | undefined;
}

export interface Draft {
  /** The text of each file, by its path in the draft's folder. */
  readonly files: ReadonlyMap<string, string>;
  /** Each name that it gave or was to keep, by a key such as `POST /pets` or `#/components/schemas/Pet`. */
  readonly names: NameMap;
  readonly model: Sdk;
  readonly clientName: string;
  readonly operationCount: number;
  readonly schemaCount: number;
  /** What it could not express. */
  readonly notes: readonly Note[];
}

/** Drafts an SDK. It reads and writes no file, and the same document always gives the same draft. */
export function draftSdk(document: OpenApiDocument, options: DraftOptions = {}): Draft {
  const { name = "Api", typesOnly = false, names: kept = new Map() } = options;
  const notes = new Notes();
  const webhookSchema = webhookSchemaOf(document, notes);
  const reader = new TypeReader(usageOf(document, webhookSchema && [webhookSchema]), notes);
  const webhookEvent = webhookSchema && webhookEventOf(webhookSchema, reader);
  const model = { ...modelOf(document, { reader, notes }), webhookEvent };

  const members = nameMembers(model, kept);
  const declarations = declareTypes(typeUsesOf(model), document.schemas, reader);
  const { given, types } = nameDeclarations(model, declarations, name, kept);
  const calls = sampleCallsOf(model, { reader, notes });
  return {
    files: printSdk(model, calls, { declarations, names: types, typesOnly }, notes),
    names: new Map([...kept, ...members, ...given]),
    model,
    clientName: model.clientName,
    operationCount: model.methods.size,
    schemaCount: declarations.all.length,
    notes: [...document.notes, ...notes.all],
  };
}

function modelOf(document: OpenApiDocument, reading: Reading): Omit<Sdk, "webhookEvent"> {
  const { title, description, securitySchemes, security } = document;
  const { notes } = reading;
  const operations = document.operations.filter((operation) => hasUsablePath(operation, notes));
  const baseUrl = baseUrlOf(document, operations, notes);
  const credentials = credentialsOf(securitySchemes, notes);
  const defaultCredentials = namedIn({ security, place: "#/security" }, securitySchemes, credentials, notes);
  const client = { document, credentials, defaultCredentials };
  const { root, resources } = resourcesOf(
    operations,
    (operation, resource) => methodOf(operation, resource, client, reading),
    reading,
  );
  const byKey = new Map(resources.flatMap(({ methods }) => methods).map((method) => [method.key, method]));
  const inOrder = operations.flatMap((operation) => byKey.get(keyOf(operation)) ?? []);
  return {
    clientName: "",
    credentialsName: "",
    pagesName: "",
    title,
    description,
    baseUrl,
    credentials,
    defaultCredentials,
    root,
    resources,
    methods: new Map(inOrder.map((method) => [method.key, method])),
  };
}

function hasUsablePath(operation: Operation, notes: Notes): boolean {
  const climbs = /\/(\.|%2e){1,2}(\/|$)/i.test(operation.template);
  if (climbs) notes.add(operation, 'it is left out, as a URL cannot hold the segment "." or ".."');
  return !climbs;
}
