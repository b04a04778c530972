import { tokenSyntax } from "../../../http/headers.js";
import type { SecurityScheme } from "../../document/model.js";
import { commented, prose } from "../code/comments.js";
import { block, type Code, join } from "../code/layout.js";
import { inheritedNames, Names } from "../code/names.js";
import type { SourceFile } from "../code/source-file.js";
import { call, guarded, objectOf, quote, signatureOf, unionOf } from "../code/syntax.js";
import type { Notes } from "../notes.js";
import { variableName } from "../resources/local-names.js";
import { isHttpUrl, withScheme } from "./base-url.js";

interface Credential {
  readonly type: Code;
  /** How it is sent, for its doc comment. */
  readonly remark: string;
  /** The statements that add its middleware, each under a condition. */
  readonly uses: readonly (readonly [condition: string, middleware: Code])[];
  readonly needsBaseUrl?: boolean;
}

export interface CredentialsCode {
  readonly type: Code;
  readonly functions: readonly Code[];
  /** Whether `authentication` takes the base URL, to resolve a relative `tokenUrl`. */
  readonly needsBaseUrl: boolean;
}

const tokenType = "string | (() => string | Promise<string>)";

const cookieKey = `/** Sends an API key as a cookie, to trusted origins only. */
function cookieKey(name: string, value: string): Middleware {
  return {
    name: \`api-key:\${name}\`,
    handle(request, next) {
      if (!request.trusted) return next(request);
      request.call.markSecret(value);
      const cookie = [request.headers.cookie, \`\${name}=\${value}\`].filter(Boolean).join("; ");
      return next({ ...request, headers: { ...request.headers, cookie } });
    },
  };
}`;

/** The interface `typeName` and the function `authentication`, or nothing if no scheme can be expressed. */
export function credentialsCode(
  schemes: readonly SecurityScheme[],
  typeName: string,
  file: SourceFile,
  notes: Notes,
): CredentialsCode | undefined {
  const names = new Names([...inheritedNames]);
  const fields: Code[] = [];
  const statements: Code[] = [];
  let needsBaseUrl = false;
  for (const scheme of schemes) {
    const name = names.claim(variableName(scheme.key));
    const credential = credentialOf(scheme, `credentials.${name}`, file, notes);
    if (!credential) {
      notes.add(scheme, "restface has no middleware for this security scheme");
      continue;
    }
    if (credential.needsBaseUrl) needsBaseUrl = true;
    fields.push(
      commented([prose(scheme.description), prose(credential.remark)], join(`${name}?: `, credential.type, ";")),
    );
    for (const [condition, middleware] of credential.uses) {
      statements.push(guarded(`if (${condition})`, join(call("middleware.push", middleware), ";")));
    }
  }
  if (!fields.length) return undefined;
  const middleware = file.useType("Middleware", "restface");
  const body = block([`const middleware: ${middleware}[] = [];`, ...statements, "return middleware;"]);
  const remark = "Whatever is given goes with every request. Of those that set `Authorization`, the last counts.";
  const needsCookie = schemes.some(
    (scheme) => scheme.type === "apiKey" && scheme.in === "cookie" && tokenSyntax.test(scheme.name ?? ""),
  );
  const parameters = [`credentials: ${typeName}`, ...(needsBaseUrl ? ["baseUrl: string | URL"] : [])];
  return {
    needsBaseUrl,
    type: commented([remark], join(`export interface ${typeName} `, block(fields))),
    functions: [
      join(signatureOf("function authentication", parameters, `${middleware}[]`), " ", body),
      ...(needsCookie ? [cookieKey] : []),
    ],
  };
}

function credentialOf(scheme: SecurityScheme, value: string, file: SourceFile, notes: Notes): Credential | undefined {
  if (scheme.type === "apiKey") return apiKeyOf(scheme, value, file);
  if (scheme.type === "oauth2" || scheme.type === "openIdConnect") return accessTokenOf(scheme, value, file, notes);
  const word = scheme.type === "http" ? scheme.scheme : undefined;
  if (word === "basic") {
    const middleware = call(file.use("basic", "restface"), `${value}.user`, `${value}.password`);
    return {
      type: "{ user: string; password: string } | undefined",
      remark: "Sent as HTTP Basic.",
      uses: [[value, middleware]],
    };
  }
  // These answer a challenge, or sign each request.
  if (!word || !tokenSyntax.test(word) || ["digest", "negotiate", "ntlm", "oauth"].includes(word)) return undefined;
  const options = word === "bearer" ? [] : [objectOf([`scheme: ${quote(word)}`])];
  const middleware = call(file.use("bearer", "restface"), value, ...options);
  return { type: `${tokenType} | undefined`, remark: "A token for `Authorization`.", uses: [[value, middleware]] };
}

function apiKeyOf({ name = "", in: place }: SecurityScheme, value: string, file: SourceFile): Credential | undefined {
  if (place !== "query" && place !== "header" && place !== "cookie") return undefined;
  if (!name || (place !== "query" && !tokenSyntax.test(name))) return undefined;
  const remark = `Sent as the ${place === "query" ? "query parameter" : place} \`${name}\`.`;
  if (place === "cookie")
    return { type: "string | undefined", remark, uses: [[value, call("cookieKey", quote(name), value)]] };
  const options = objectOf([`in: ${quote(place)}`, `name: ${quote(name)}`, `value: ${value}`]);
  return { type: `${tokenType} | undefined`, remark, uses: [[value, call(file.use("apiKey", "restface"), options)]] };
}

/** Whether it can be resolved against the base URL, with no variable to fill in. */
function isRelative(url: string): boolean {
  return url !== "" && !/[:{}\\\s]/.test(url);
}

function accessTokenOf(scheme: SecurityScheme, value: string, file: SourceFile, notes: Notes): Credential {
  const bearer = call(file.use("bearer", "restface"), value);
  const flow = scheme.flows.get("clientCredentials");
  const tokenUrl = withScheme(flow?.tokenUrl ?? "");
  const needsBaseUrl = isRelative(tokenUrl);
  if (!needsBaseUrl && !isHttpUrl(tokenUrl)) {
    if (flow) notes.add(scheme, "its tokenUrl cannot be used, so it takes a token and no client credentials");
    return {
      type: `${tokenType} | undefined`,
      remark: "An access token, or a function that gets one.",
      uses: [[value, bearer]],
    };
  }
  const url = needsBaseUrl ? `new URL(${quote(tokenUrl)}, baseUrl)` : quote(tokenUrl);
  const oauth2 = call(file.use("oauth2", "restface"), objectOf([`tokenUrl: ${url}`, `...${value}`]));
  return {
    needsBaseUrl,
    type: unionOf([
      "string",
      "(() => string | Promise<string>)",
      "{ clientId: string; clientSecret: string; scope?: string[] }",
      "undefined",
    ]),
    remark: "An access token, a function that gets one, or the client credentials to get one with.",
    uses: [
      [`typeof ${value} === "object"`, oauth2],
      [`${value} && typeof ${value} !== "object"`, bearer],
    ],
  };
}
