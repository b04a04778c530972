import type { Content } from "../../document/model.js";

/** Whether a media type names one format, and can stand in a header. A range such as `image/*` cannot label a body. */
export function isPlainMediaType(mediaType: string): boolean {
  return /^[\w.+-]+\/[\w.+-]+( *;[ -~]*)?$/.test(mediaType);
}

/** Whether the document says that the body is a file, whatever its media type. */
export function isRaw({ schema }: Content): boolean {
  return schema?.format === "binary" || schema?.format === "file";
}
