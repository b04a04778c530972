import type { OpenApiDocument, Operation } from "../../document/model.js";
import { pascalCase, typeName } from "../code/names.js";
import type { Credential, Method, Resource, Sdk } from "../model.js";
import type { Reading } from "../notes.js";
import { bodyOf } from "./bodies.js";
import { namedIn } from "./credentials.js";
import { pagingOf } from "./pages.js";
import { parameterFieldsOf } from "./parameters.js";
import { variantsOf } from "./responses.js";

/** A longer operationId makes names that nobody would write. */
const maxIdLength = 40;

export function keyOf({ method, path }: Operation): string {
  return `${method} ${path}`;
}

/** What the methods of one client share. */
interface Client extends Pick<Sdk, "credentials" | "defaultCredentials"> {
  readonly document: OpenApiDocument;
}

export function methodOf(operation: Operation, resource: Resource, client: Client, reading: Reading): Method {
  const { securitySchemes } = client.document;
  const id = pascalCase(operation.operationId ?? "");
  const method = {
    key: keyOf(operation),
    operation,
    resource,
    stem: typeName(id && id.length <= maxIdLength ? id : pascalCase(operation.method.toLowerCase()) + resource.stem),
    queryName: "",
    credentials: ownCredentialsOf(operation, client, reading),
    body: bodyOf(operation, reading),
    parameters: parameterFieldsOf(operation, securitySchemes, reading),
    variants: variantsOf(operation, reading),
  };
  return { ...method, paging: pagingOf(method, reading.notes) };
}

function ownCredentialsOf(operation: Operation, client: Client, { notes }: Reading): readonly Credential[] | undefined {
  const { document, credentials, defaultCredentials = credentials } = client;
  const own = namedIn(operation, document.securitySchemes, credentials, notes) ?? credentials;
  const isDefault = own.length === defaultCredentials.length && own.every((one) => defaultCredentials.includes(one));
  return isDefault ? undefined : own;
}
