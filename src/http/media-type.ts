/** `type/subtype` in lower case, without parameters. */
export function essenceOf(contentType: string | undefined): string {
  return contentType?.split(/[;,]/, 1)[0]?.trim().toLowerCase() ?? "";
}

export function charsetOf(contentType: string | undefined): string | undefined {
  return contentType?.match(/;\s*charset\s*=\s*["']?([\w.:-]+)/i)?.[1]?.toLowerCase();
}

/** Whether `label` is of the format of `mediaType`: by subtype, or by a suffix such as `+json` (RFC 6838, 4.2.8). */
export function isOfFormat(label: string | undefined, mediaType: string): boolean {
  const subtype = essenceOf(mediaType).replace(/.*\//, "");
  return essenceOf(label).endsWith(`/${subtype}`) || essenceOf(label).endsWith(`+${subtype}`);
}
