import { essenceOf, parseParameterized } from "../../../http/header-values.js";
import { type BodyFormat, formatOf, isPlainMediaType } from "../../document/media.js";
import type { Content } from "../../document/model.js";

/** Whether it is one of these, with no parameter that matters, such as a version. */
export function isOneOf(mediaType: string, essences: readonly string[]): boolean {
  const names = [...(parseParameterized(mediaType)[0]?.parameters.keys() ?? [])];
  return essences.includes(essenceOf(mediaType)) && names.every((name) => name === "charset" || name === "boundary");
}

/** The contents by the order of their formats. Within a format, `penaltyOf` gives less than 1 to order them. */
export function ranked(
  contents: readonly Content[],
  formats: readonly BodyFormat[],
  penaltyOf: (content: Content) => number,
): Content[] {
  const rankOf = (content: Content): number => formats.indexOf(formatOf(content.mediaType)) + penaltyOf(content);
  return [...contents].sort((a, b) => rankOf(a) - rankOf(b));
}

/** 0 for one of the usual types as it is, and up to 0.3 for a range. */
export function oddnessOf(mediaType: string, usualTypes: readonly string[]): number {
  if (isOneOf(mediaType, usualTypes)) return 0;
  if (usualTypes.includes(essenceOf(mediaType))) return 0.1;
  return isPlainMediaType(mediaType) ? 0.2 : 0.3;
}
