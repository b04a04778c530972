/** A header value's leading part, with its parameters by lower-case name. */
interface Parameterized {
  readonly value: string;
  readonly parameters: ReadonlyMap<string, string>;
}

// A <target> and a "quoted string" may hold the separators. An unclosed one runs to the end, which keeps this linear.
const piece = /(?:<[^>]*>?|"(?:[^"\\]|\\.?)*"?|[^;,<"])+|,/g;

/** Splits a comma-separated header such as `Link` (RFC 9110, 5.6.6). Of a repeated parameter, the first counts. */
export function parseParameterized(header: string): Parameterized[] {
  const members: { value: string; parameters: Map<string, string> }[] = [];
  let parameters: Map<string, string> | undefined;
  for (const [text] of header.matchAll(piece)) {
    if (text === ",") parameters = undefined;
    else if (parameters) addParameter(parameters, text);
    else {
      parameters = new Map();
      members.push({ value: text.trim(), parameters });
    }
  }
  return members;
}

function addParameter(parameters: Map<string, string>, text: string): void {
  const [key = "", ...rest] = text.split("=");
  const name = key.trim().toLowerCase();
  const value = rest.join("=").replace(/^[ \t]+/, "");
  const [, quoted] = /^"((?:[^"\\]|\\.)*)/.exec(value) ?? [];
  // Only quotes and backslashes are unescaped: servers also send Windows paths with bare backslashes.
  if (!parameters.has(name))
    parameters.set(name, quoted?.replace(/\\(["\\])/g, "$1") ?? value.replace(/(?<![ \t])[ \t]+$/, ""));
}
