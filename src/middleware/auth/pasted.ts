/** White space, which includes a BOM, or a zero-width character that comes along from a web page. */
function isBlank(character: string): boolean {
  return character.trim() === "" || "\u200b\u200c\u200d\u2060".includes(character);
}

function trimmed(text: string, isStray: (character: string) => boolean): string {
  let start = 0;
  let end = text.length;
  while (start < end && isStray(text.charAt(start))) start++;
  while (start < end && isStray(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** A key, an id or a secret, without what a file or a clipboard has left around it. */
export function pastedKey(text: string): string {
  return trimmed(text, isBlank);
}

/** A password or a user name, without a file's BOM and line end. Spaces may be part of it, so they stay. */
export function pastedPassword(text: string): string {
  return trimmed(text, (character) => "\r\n\ufeff".includes(character));
}

/** A token that may have been copied with its scheme, as a whole header line, or with its quotes. */
export function pastedToken(text: string, scheme: string): string {
  // Quotes cannot be part of a bearer token (RFC 6750, 2.1). Other schemes have syntaxes of their own.
  const bare = scheme.toLowerCase() === "bearer" ? unquoted : pastedKey;
  const value = withoutPrefix(bare(text), "authorization: ");
  return bare(withoutPrefix(value, `${scheme} `));
}

function unquoted(text: string): string {
  return pastedKey(pastedKey(text).replace(/^(["'])(.*)\1$/s, "$2"));
}

function withoutPrefix(text: string, prefix: string): string {
  return text.toLowerCase().startsWith(prefix.toLowerCase()) ? text.slice(prefix.length) : text;
}
