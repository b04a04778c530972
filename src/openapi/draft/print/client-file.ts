import { commented, prose } from "../code/comments.js";
import { block, type Code, join, separated } from "../code/layout.js";
import { SourceFile } from "../code/source-file.js";
import { arrayOf, call, guarded, labelled, objectOf, quote, signatureOf } from "../code/syntax.js";
import type { Sdk } from "../model.js";
import { isHttpUrl } from "../passes/base-url.js";
import { childMethodsOf } from "./resource-files.js";
import { needsBaseUrl, securityPath } from "./security-file.js";
import { type TypeContext, TypePrinter } from "./type-code.js";

export const clientPath = "client.ts";

export function clientFile(sdk: Sdk, context: TypeContext): SourceFile {
  const file = new SourceFile(clientPath);
  const parameters = [
    `config?: Partial<${file.useType("RestClientConfig", "restface")}>`,
    ...(sdk.credentials.length ? [`credentials: ${file.useType(sdk.credentialsName, securityPath)} = {}`] : []),
  ];
  const members = [
    join(signatureOf("constructor", parameters, ""), " ", block(constructorBody(sdk, file))),
    ...childMethodsOf(sdk.root, file, new TypePrinter(file, context)),
  ];
  const head = `export class ${sdk.clientName} extends ${file.use("RestClient", "restface")} `;
  file.add(commented([prose(sdk.title), prose(sdk.description)], join(head, block(separated(members, "")))));
  return file;
}

function constructorBody(sdk: Sdk, file: SourceFile): Code[] {
  const { clientName, baseUrl, credentials } = sdk;
  const given = needsBaseUrl(sdk) ? "credentials, baseUrl" : "credentials";
  const middleware = [
    `${file.use("retry", "restface")}()`,
    ...(credentials.length ? [`...${file.use("authentication", securityPath)}(${given})`] : []),
  ];
  const superCall = (entry: string): Code => {
    const defaults = objectOf([entry, 'onMismatch: "warn"', join("middleware: ", arrayOf(middleware))]);
    return join(call("super", defaults, "config"), ";");
  };
  if (!baseUrl) {
    const message = quote(`${clientName} needs the setting baseUrl`);
    const failure = join(call(`throw new ${file.use("RestError", "restface")}`, '"usage"', message), ";");
    return ["const baseUrl = config?.baseUrl;", guarded("if (!baseUrl)", failure), superCall("baseUrl")];
  }
  // A default is checked even when it is overridden, and a relative one passes only in a browser.
  if (isHttpUrl(baseUrl) && !needsBaseUrl(sdk)) return [superCall(`baseUrl: ${quote(baseUrl)}`)];
  return [labelled("const baseUrl =", `config?.baseUrl ?? ${quote(baseUrl)};`), superCall("baseUrl")];
}
