import { tokenSyntax } from "../../../http/headers.js";
import type { Security, SecurityScheme } from "../../document/model.js";
import type { Placed } from "../../document/source/cursor.js";
import type { Credential } from "../model.js";
import type { Notes } from "../notes.js";
import { cleanUrl, isHttpUrl } from "./base-url.js";

/** These respond to a challenge, or sign each request. */
const unsupportedWords = ["digest", "negotiate", "ntlm", "oauth"];

export function credentialsOf(schemes: readonly SecurityScheme[], notes: Notes): Credential[] {
  return schemes.flatMap((scheme) => {
    const use = useOf(scheme, notes);
    if (!use) notes.add(scheme, "restface has no middleware for this security scheme");
    return use ? { name: "", scheme, use } : [];
  });
}

/** The credentials that a `security` names. Undefined stands for all, where it states none or only unknown ones. */
export function namedIn(
  { security, place }: Placed & { readonly security: Security },
  schemes: readonly SecurityScheme[],
  credentials: readonly Credential[],
  notes: Notes,
): Credential[] | undefined {
  if (!security) return undefined;
  const keys = security.flat();
  if (keys.length && !schemes.some(({ key }) => keys.includes(key))) {
    if (credentials.length) notes.add({ place }, "its security names no scheme of the document, so all are sent");
    return undefined;
  }
  return credentials.filter(({ scheme }) => keys.includes(scheme.key));
}

function useOf(scheme: SecurityScheme, notes: Notes): Credential["use"] | undefined {
  const { type, name = "", in: place, scheme: word = "" } = scheme;
  if (type === "oauth2" || type === "openIdConnect") return oauth2Of(scheme, notes);
  if (type === "apiKey") {
    if (place !== "query" && place !== "header" && place !== "cookie") return undefined;
    return name && (place === "query" || tokenSyntax.test(name)) ? { kind: "apiKey", in: place, name } : undefined;
  }
  if (type !== "http" || !word || !tokenSyntax.test(word) || unsupportedWords.includes(word)) return undefined;
  return word === "basic" ? { kind: "basic" } : { kind: "bearer", word: word === "bearer" ? undefined : word };
}

function oauth2Of(scheme: SecurityScheme, notes: Notes): Credential["use"] {
  const flow = scheme.flows.get("clientCredentials") ?? [...scheme.flows.values()].find((one) => one.tokenUrl);
  const tokenUrl = cleanUrl(flow?.tokenUrl ?? "");
  const isRelative = tokenUrl !== "" && !/^[^/?]*:|[{}\\\s]/.test(tokenUrl);
  if (isRelative || isHttpUrl(tokenUrl)) return { kind: "oauth2", tokenUrl, isRelative };
  if (flow) notes.add(scheme, "its tokenUrl cannot be used, so client credentials need one of their own");
  return { kind: "oauth2", tokenUrl: undefined, isRelative };
}
