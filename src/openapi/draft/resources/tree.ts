import { RestError } from "../../../errors/rest-error.js";
import type { Operation } from "../../document/model.js";
import { camelCase, fileName, inheritedNames, Names, pascalCase, singular } from "../code/names.js";
import { reachedFrom } from "../types/usage.js";
import { methodNamesOf, oddnessOf, type Step, stepsOf } from "./steps.js";

/** Each step is a folder, and file systems limit the length of a path. */
const maxSteps = 32;

/** What the base classes have, and `then`, which would make an interface look like a promise. */
const reservedMembers = [...inheritedNames, "then", "toJSON", "buildUrl", "buildRequest", "ownUrl"];

/** A node in the tree of paths. It becomes a class: the client for the root, and an interface for any other. */
export class Resource {
  readonly children = new Map<string, Resource>();
  /** Its own operations, by the name of their method. */
  readonly operations = new Map<string, Operation>();
  /** Every operation at or below it, with the step as that operation's path spells it. */
  readonly passing: { readonly operation: Operation; readonly step: Step }[] = [];
  readonly members = new Names(reservedMembers);
  /** The parent's method that leads here. Siblings that share it take different numbers of arguments. */
  methodName = "";
  /** What the names of its class and types start with. */
  stem = "";
  /** Its file's path, without the extension. Its children's files are in the folder of this name. */
  location = "resources";

  constructor(
    readonly parent: Resource | undefined,
    readonly step: Step,
  ) {}

  /** The resources from the top down to this one, without the root. */
  get way(): Resource[] {
    return this.parent ? [...this.parent.way, this] : [];
  }

  /** All below it, level by level. */
  get descendants(): Resource[] {
    return [...reachedFrom(this.children.values(), (resource) => resource.children.values())];
  }
}

export function treeOf(operations: readonly Operation[]): Resource {
  const root = new Resource(undefined, { segments: [], key: "", placeholders: [] });
  root.members.claim("request");
  const own = new Map<Resource, Operation[]>();
  for (const operation of operations) {
    const steps = stepsOf(operation.template);
    if (steps.length > maxSteps) {
      throw new RestError(
        "limit",
        `${operation.place.slice(0, 200)}: the path has more than the limit of ${maxSteps} fixed segments`,
      );
    }
    let resource = root;
    for (const step of steps) {
      const child = resource.children.get(step.key) ?? new Resource(resource, step);
      resource.children.set(step.key, child);
      child.passing.push({ operation, step });
      resource = child;
    }
    const siblings = own.get(resource) ?? [];
    siblings.push(operation);
    own.set(resource, siblings);
  }
  const resources = root.descendants;
  for (const resource of [root, ...resources]) {
    nameOperations(resource, own.get(resource) ?? []);
    nameChildren(resource);
  }
  nameStems(resources);
  return root;
}

/** A method is named for its verb. Where a path has several operations of one verb, their ids tell them apart. */
function nameOperations(resource: Resource, operations: readonly Operation[]): void {
  const counts = countsOf(operations.map(({ method }) => method));
  for (const operation of operations) {
    const verb = camelCase(operation.method.toLowerCase(), "send");
    const isPlain = counts.get(operation.method) === 1 || !/[?#]|.\/$/.test(operation.path);
    const name = isPlain ? verb : camelCase(operation.operationId ?? "", verb);
    resource.operations.set(resource.members.claim(name), operation);
  }
}

function nameChildren({ children, members, location }: Resource): void {
  const files = new Names(["shared", "unused"]);
  const methods = new Map<string, { readonly arities: Set<number>; readonly location: string }>();
  for (const child of [...children.values()].sort((a, b) => oddnessOf(a.step) - oddnessOf(b.step))) {
    const arity = child.step.placeholders.length;
    const isTaken = (name: string): boolean => members.has(name) && !methods.has(name);
    const [best = "", ...others] = methodNamesOf(child.step).map((name) => (isTaken(name) ? `${name}Resource` : name));
    const isFree = (name: string): boolean => !members.has(name) || methods.get(name)?.arities.has(arity) === false;
    const free = [best, ...others].find(isFree);
    const name = free !== undefined && methods.has(free) ? free : members.claim(free ?? best);
    const method = methods.get(name) ?? { arities: new Set(), location: `${location}/${files.claim(fileName(name))}` };
    methods.set(name, method);
    method.arities.add(arity);
    child.methodName = name;
    child.location = method.location;
  }
}

/** `Issues`, or `RepoIssues` where several resources would have the same. */
function nameStems(resources: readonly Resource[]): void {
  const words = new Map(resources.map((resource) => [resource, wordOf(resource)]));
  const keyOf = (resource: Resource): string => `${resource.way.length} ${words.get(resource)}`;
  const counts = countsOf(resources.map(keyOf));
  const seen = new Set<string | undefined>();
  const stems = new Names();
  for (const resource of resources) {
    const way = resource.way.map((one) => words.get(one) ?? "");
    // The word alone goes to the highest resource that has it, if only one is that high.
    const shortest = counts.get(keyOf(resource)) === 1 && !seen.has(way.at(-1)) ? 1 : 2;
    seen.add(way.at(-1));
    const [first = "", ...others] = [shortest, 3, 4].map((length) => way.slice(-length).join(""));
    resource.stem = stems.claim(first, ...others);
  }
}

function wordOf({ methodName, step, parent }: Resource): string {
  const name = pascalCase(methodName);
  if (!step.placeholders.length) return name;
  const isCollectionToo = singular(name) === name && parent?.children.has(step.segments[0] ?? "");
  return isCollectionToo ? `${name}Item` : singular(name);
}

function countsOf(texts: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return counts;
}
