import type { OpenApiDocument } from "../../document/model.js";
import { commented, prose } from "../code/comments.js";
import { block, type Code, join, separated } from "../code/layout.js";
import { compareNames, namesFrom, SourceFile } from "../code/source-file.js";
import { call, guarded, labelled, objectOf, quote, signatureOf } from "../code/syntax.js";
import type { Notes } from "../notes.js";
import { schemasPath } from "../print/schema-files.js";
import { isHttpUrl } from "./base-url.js";
import { type CredentialsCode, credentialsCode } from "./credentials.js";

export const clientPath = "client.ts";

/** What the client's class is made of. */
export interface Client {
  readonly name: string;
  readonly credentialsName: string;
  readonly baseUrl: string | undefined;
  readonly methods: readonly Code[];
}

/** Writes the client into its file, and returns what `index.ts` is to export of it. */
export function writeClient(file: SourceFile, client: Client, document: OpenApiDocument, notes: Notes): string[] {
  const { name, credentialsName } = client;
  const credentials = credentialsCode(document.securitySchemes, credentialsName, file, notes);
  const parameters = [
    `config?: Partial<${file.useType("RestClientConfig", "restface")}>`,
    ...(credentials ? [`credentials: ${credentialsName} = {}`] : []),
  ];
  const start = join(
    signatureOf("constructor", parameters, ""),
    " ",
    block(constructorBody(client, credentials, file)),
  );
  const head = `export class ${name} extends ${file.use("RestClient", "restface")} `;
  if (credentials) file.add(credentials.type);
  file.add(
    commented(
      [prose(document.title), prose(document.description)],
      join(head, block(separated([start, ...client.methods], ""))),
    ),
  );
  for (const code of credentials?.functions ?? []) file.add(code);
  return credentials ? [name, `type ${credentialsName}`] : [name];
}

function constructorBody(
  { name, baseUrl }: Client,
  credentials: CredentialsCode | undefined,
  file: SourceFile,
): Code[] {
  const given = credentials?.needsBaseUrl ? "credentials, baseUrl" : "credentials";
  const middleware = credentials ? [`middleware: authentication(${given})`] : [];
  const superCall = (entry: string): Code => join(call("super", objectOf([entry, ...middleware]), "config"), ";");
  if (!baseUrl) {
    const message = quote(`${name} needs the setting baseUrl`);
    const refusal = join(call(`throw new ${file.use("RestError", "restface")}`, '"usage"', message), ";");
    return ["const baseUrl = config?.baseUrl;", guarded("if (!baseUrl)", refusal), superCall("baseUrl")];
  }
  // A default is checked even when it is overridden, and a relative one passes only in a browser.
  if (isHttpUrl(baseUrl) && !credentials?.needsBaseUrl) return [superCall(`baseUrl: ${quote(baseUrl)}`)];
  return [labelled("const baseUrl =", `config?.baseUrl ?? ${quote(baseUrl)};`), superCall("baseUrl")];
}

export function indexFile(
  clientExports: readonly string[],
  resourceTypes: ReadonlyMap<SourceFile, readonly string[]>,
): SourceFile {
  const file = new SourceFile("index.ts");
  const types = [...resourceTypes]
    .filter(([, names]) => names.length)
    .sort(([a], [b]) => compareNames(a.path, b.path))
    .map(([{ path }, names]) => namesFrom("export type", [...names].sort(compareNames), file.specifierOf(path)));
  file.add(
    namesFrom("export", clientExports, file.specifierOf(clientPath)),
    ...types,
    `export * from ${quote(file.specifierOf(schemasPath))};`,
  );
  return file;
}
