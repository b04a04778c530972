import { parseParameterized, tokensOf } from "../../../http/header-values.js";

export type HeaderRecord = Readonly<Record<string, string>>;

/** The directives of `Cache-Control` by lower-case name. One without an argument has the empty string. */
export type Directives = ReadonlyMap<string, string>;

/** Of a repeated directive, the first counts (RFC 9111, 4.2.1). Some servers separate directives with semicolons. */
export function directivesOf(headers: HeaderRecord): Directives {
  const header = headers["cache-control"];
  const directives = new Map<string, string>();
  // With a semicolon in front, each directive is a parameter, which the parser unquotes.
  for (const { value, parameters } of parseParameterized(header ?? "")) {
    const leading = parseParameterized(`directive;${value}`).flatMap((member) => [...member.parameters]);
    for (const [name, argument] of [...leading, ...parameters]) {
      if (!directives.has(name)) directives.set(name, argument);
    }
  }
  if (header === undefined && tokensOf(headers.pragma).includes("no-cache")) directives.set("no-cache", "");
  return directives;
}

/** A directive's number of seconds, if it is there. One that is no number counts as 0. */
export function secondsOf(directives: Directives, name: string): number | undefined {
  const argument = directives.get(name);
  if (argument === undefined) return undefined;
  return /^\d+(\.\d+)?$/.test(argument) ? Number(argument) : 0;
}
