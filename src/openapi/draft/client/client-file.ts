import type { OpenApiDocument } from "../../document/model.js";
import { commented, prose } from "../code/comments.js";
import { block, type Code, join, separated } from "../code/layout.js";
import { compareNames, namesFrom, SourceFile } from "../code/source-file.js";
import { call, objectOf, quote, signatureOf } from "../code/syntax.js";
import type { Notes } from "../notes.js";
import { schemasPath } from "../schemas/schema-files.js";
import { isHttpUrl } from "./base-url.js";
import { credentialsCode } from "./credentials.js";

export const clientPath = "client.ts";

/** What the client's class is made of. */
export interface Client {
  readonly name: string;
  readonly credentialsName: string;
  readonly baseUrl: string;
  readonly methods: readonly Code[];
}

/** Writes the client into its file, and returns what `index.ts` is to export of it. */
export function writeClient(file: SourceFile, client: Client, document: OpenApiDocument, notes: Notes): string[] {
  const { name, credentialsName, baseUrl } = client;
  const credentials = credentialsCode(document.securitySchemes, credentialsName, file, notes);
  const parameters = [
    `config?: Partial<${file.useType("RestClientConfig", "restface")}>`,
    ...(credentials ? [`credentials: ${credentialsName} = {}`] : []),
  ];
  const defaults = [
    // A default is checked even when it is overridden, and a relative one passes only in a browser.
    `baseUrl: ${isHttpUrl(baseUrl) ? "" : "config?.baseUrl ?? "}${quote(baseUrl)}`,
    ...(credentials ? ["middleware: authentication(credentials)"] : []),
  ];
  const start = join(
    signatureOf("constructor", parameters, ""),
    " ",
    block([join(call("super", objectOf(defaults), "config"), ";")]),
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
