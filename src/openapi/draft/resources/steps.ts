import { camelCase, pascalCase } from "../code/names.js";

/** A part of a path that one call goes down: a fixed segment with the placeholders after it, as `repos/{owner}/{repo}`. */
export interface Step {
  readonly segments: readonly string[];
  /** The same for steps that differ only in the names of their placeholders. */
  readonly key: string;
  readonly placeholders: readonly string[];
}

export const placeholderSyntax = /\{([^{}]+)\}/g;

const fileExtension = /\.(json|xml|csv|txt|html|php|ya?ml|\{[^{}]+\})$/;

/** The steps of a path. A slash at its end is no step, and the path `/` is one with no segments. */
export function stepsOf(template: string): Step[] {
  const groups: string[][] = [];
  for (const segment of template.replace(/^\/+|\/$/g, "").split("/")) {
    const last = groups.at(-1);
    if (last && (segment === "" || segment.startsWith("{"))) last.push(segment);
    else groups.push(segment ? [segment] : []);
  }
  return groups.map((segments) => {
    const text = segments.join("/");
    const placeholders = Array.from(text.matchAll(placeholderSyntax), ([, name = ""]) => name);
    return { segments, key: text.replace(placeholderSyntax, "{}"), placeholders };
  });
}

/** Names for the method that takes a step, the best first. */
export function methodNamesOf({ segments, placeholders }: Step): [string, ...string[]] {
  const wordsOf = (text: string): string => text.replace(placeholderSyntax, " ");
  const by = `By${placeholders.slice(0, 3).map(pascalCase).join("And")}`;
  const fallback = placeholders.length ? camelCase(by, "by") : "root";
  const short = camelCase(wordsOf(segments.map((segment) => segment.replace(fileExtension, "")).join(" ")), fallback);
  const long = camelCase(wordsOf(segments.join(" ")), fallback);
  return [short, long, ...(placeholders.length && long !== fallback ? [long + by] : [])];
}

/** How much a step has besides its first segment and placeholders. The plainest gets the best name. */
export function oddnessOf({ key }: Step): number {
  return key.replace(/^[^/.]*|\/\{\}/g, "").length;
}
