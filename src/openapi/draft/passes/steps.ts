import { camelCase, pascalCase, singular } from "../code/names.js";
import type { Resource, Step } from "../model.js";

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

/** The resources from the top down to this one, without the root. */
export function wayTo(resource: Resource): Resource[] {
  return resource.parent ? [...wayTo(resource.parent), resource] : [];
}

const maxStemLength = 56;

/** `RepoIssues` for `/repos/{owner}/{repo}/issues`. Of a long path, only the last steps count. */
export function stemOf(steps: readonly Step[]): string {
  const words = steps.map((step, index) => {
    const name = pascalCase(methodNamesOf(step)[0]);
    if (!step.placeholders.length) return name;
    // `/user/{id}` must not take the name of `/user`.
    return singular(name) === name && index === steps.length - 1 ? itemWordOf(step) : singular(name);
  });
  while (words.length > 1 && words.join("").length > maxStemLength) words.shift();
  return words.join("");
}

/** For a path whose stem another has too: `UserByNameRepos` for `/users/{name}/repos`, beside `/user/repos`. */
export function fullStemOf(steps: readonly Step[]): string {
  return steps
    .map((step) => (step.placeholders.length ? itemWordOf(step) : pascalCase(methodNamesOf(step)[1] ?? "")))
    .join("");
}

/** `PetById` for `pets/{petId}`. */
function itemWordOf(step: Step): string {
  const word = singular(pascalCase(methodNamesOf(step)[1] ?? ""));
  if (step.segments[0]?.startsWith("{")) return word;
  const names = step.placeholders
    .map(pascalCase)
    .map((name) => (name.startsWith(word) ? name.slice(word.length) : name));
  return `${word}By${names.map((name) => name || "Name").join("And")}`;
}
