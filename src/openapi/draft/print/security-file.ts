import { commented, prose } from "../code/comments.js";
import { block, type Code, join, list } from "../code/layout.js";
import { SourceFile } from "../code/source-file.js";
import { call, guarded, labelled, objectOf, quote, signatureOf, unionOf } from "../code/syntax.js";
import type { Credential, Sdk } from "../model.js";

export const securityPath = "security.ts";

const tokenType = `/** A token, or a function that gets one. */
type Token = Parameters<typeof bearer>[0];`;

const keyType = `/** A key, or a function that gets one. */
type Key = string | (() => string | Promise<string>);`;

const oauth2Types = `type OAuth2 = Parameters<typeof oauth2>[0];

/** The options of \`oauth2\`, with the API's own \`tokenUrl\` as the default. A sandbox needs its own. */
type OAuth2Client = Omit<OAuth2, "tokenUrl"> & { tokenUrl?: string | URL | undefined };

function accessToken(given: Token | OAuth2Client, tokenUrl: string | URL = ""): Middleware {
  return typeof given === "object" ? oauth2({ ...given, tokenUrl: given.tokenUrl ?? tokenUrl }) : bearer(given);
}`;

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

const securityFunction = `/** Says which credentials a request gets: \`request.use(security())\` sends none. */
export function security(...schemes: Scheme[]): Middleware & { schemes: Scheme[] } {
  return { name: "security", schemes, handle: (request, next) => next(request) };
}`;

const selectingFunction = `/** One middleware for each name. It runs the schemes of that name which the request's \`security\` lists. */
function selecting(given: ReadonlyMap<Scheme, Middleware>): Middleware[] {
  const names = new Set([...given.values()].map(({ name }) => name));
  return [...names].map((name) => ({
    name,
    handle(request, next) {
      const marker = request.call.middleware?.find((one) => one.name === "security");
      const schemes = marker && "schemes" in marker && Array.isArray(marker.schemes) ? marker.schemes : [];
      const listed = [...given].filter(([scheme, one]) => one.name === name && schemes.includes(scheme));
      // A request has one \`Authorization\`.
      const chosen = name === "auth" ? listed.slice(-1) : listed;
      const around = (inner: Next, [, one]: [Scheme, Middleware]): Next => {
        return async (changed) => one.handle(changed, inner);
      };
      return chosen.reduceRight(around, next)(request);
    },
  }));
}`;

/** Whether `authentication` takes the base URL, to resolve a relative `tokenUrl`. */
export function needsBaseUrl({ credentials }: Sdk): boolean {
  return credentials.some(({ use }) => use.kind === "oauth2" && use.isRelative);
}

/** `security("token")`, which marks a request with the credentials that it gets. */
export function securityCall(credentials: readonly Credential[], file: SourceFile): Code {
  return call(file.use("security", securityPath), ...credentials.map(({ name }) => quote(name)));
}

/** `security.ts`, if the API has credentials: their interface, and the middleware that sends them. */
export function securityFiles(sdk: Sdk): SourceFile[] {
  const { credentials, credentialsName, defaultCredentials = credentials } = sdk;
  if (!credentials.length) return [];
  const file = new SourceFile(securityPath);
  const uses = credentials.map(({ use }) => (use.kind === "apiKey" && use.in === "cookie" ? "cookie" : use.kind));
  const fields = credentials.map((credential) => {
    const type = unionOf([...typesOf(credential), "undefined"]);
    const remarks = [prose(credential.scheme.description), prose(remarkOn(credential))];
    return commented(remarks, join(`${credential.name}?: `, type, ";"));
  });
  const additions = credentials.map((credential) => {
    const value = `credentials.${credential.name}`;
    return guarded(
      `if (${value})`,
      join(call("given.set", quote(credential.name), middlewareOf(credential, value, file)), ";"),
    );
  });
  const middleware = file.useType("Middleware", "restface");
  const parameters = [`credentials: ${credentialsName}`, ...(needsBaseUrl(sdk) ? ["baseUrl: string | URL"] : [])];
  const result = list("return [", [securityCall(defaultCredentials, file), "...selecting(given)"], "];");
  const body = block([`const given = new Map<Scheme, ${middleware}>();`, ...additions, result]);
  const remark =
    "Each goes with the operations that name its scheme. Of two that set `Authorization`, the later counts.";
  file.useType("Next", "restface");

  file.add(commented([remark], join(`export interface ${credentialsName} `, block(fields))));
  file.add(labelled("type Scheme =", `keyof ${credentialsName};`));
  if (uses.includes("bearer") || uses.includes("oauth2")) file.add(tokenType);
  if (uses.includes("apiKey")) file.add(keyType);
  file.add(join(signatureOf("export function authentication", parameters, `${middleware}[]`), " ", body));
  file.add(securityFunction);
  file.add(selectingFunction);
  if (uses.includes("oauth2")) file.add(oauth2Types);
  if (uses.includes("cookie")) file.add(cookieKey);
  return [file];
}

function typesOf({ use }: Credential): string[] {
  if (use.kind === "basic") return ["{ user: string; password: string }"];
  if (use.kind === "oauth2") return ["Token", use.tokenUrl ? "OAuth2Client" : "OAuth2"];
  if (use.kind === "apiKey") return use.in === "cookie" ? ["string"] : ["Key"];
  return ["Token"];
}

export function remarkOn({ use }: Credential): string {
  switch (use.kind) {
    case "basic":
      return "A user and a password, sent as HTTP Basic.";
    case "bearer":
      return "A token, sent in the header `Authorization`.";
    case "apiKey":
      return `A key, sent as the ${use.in === "query" ? "query parameter" : use.in} \`${use.name}\`.`;
    case "oauth2":
      return "An access token, a function that gets one, or the client credentials to get one with.";
  }
}

function middlewareOf({ use }: Credential, value: string, file: SourceFile): Code {
  switch (use.kind) {
    case "basic":
      return call(file.use("basic", "restface"), `${value}.user`, `${value}.password`);
    case "bearer":
      return call(
        file.use("bearer", "restface"),
        value,
        ...(use.word ? [objectOf([`scheme: ${quote(use.word)}`])] : []),
      );
    case "apiKey": {
      if (use.in === "cookie") return call("cookieKey", quote(use.name), value);
      const options = objectOf([`in: ${quote(use.in)}`, `name: ${quote(use.name)}`, `value: ${value}`]);
      return call(file.use("apiKey", "restface"), options);
    }
    case "oauth2": {
      file.use("bearer", "restface");
      file.use("oauth2", "restface");
      if (!use.tokenUrl) return call("accessToken", value);
      return call(
        "accessToken",
        value,
        use.isRelative ? `new URL(${quote(use.tokenUrl)}, baseUrl)` : quote(use.tokenUrl),
      );
    }
  }
}
