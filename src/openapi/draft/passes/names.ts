// The one pass that names things. A name follows from its own place in the document, and a neighbour changes it only
// by wanting the same. Names that an earlier draft gave are kept, whatever the document has gained since.

import { camelCase, inheritedNames, interfaceName, pascalCase, typeName } from "../code/names.js";
import { Scope } from "../code/scope.js";
import { localNames, variableName } from "../code/variables.js";
import type { Method, Resource, Sdk } from "../model.js";
import type { Declarations } from "../types/declarations.js";
import { nameOwnSchemas, nameTypes, type TypeNames } from "../types/type-names.js";
import { nameFiles } from "./file-names.js";
import { fullStemOf, methodNamesOf, oddnessOf, wayTo } from "./steps.js";

/** Names that a draft uses itself, and globals that no importer would want hidden. One more would rename a schema. */
export const reservedTypes =
  `ApiRequest Middleware QueryValue RestClient RestClientConfig RestError RestInterface ServerEvent UrlBuilder
  Array AsyncIterable BigInt Blob Boolean Date Error File Function Infinity JSON Map NaN Number Object Partial Promise
  Record Set String Symbol TextEncoder Uint8Array URL`.split(/\s+/);

/** What the base classes have, and `then`, which would make an interface look like a promise. */
export const reservedMembers = [...inheritedNames, "then", "toJSON", "buildUrl", "buildRequest", "ownUrl"];

/** Names by key. */
export type NameMap = ReadonlyMap<string, string>;

/** The names of the members, files and credentials, which no type has a part in. Returns them by key. */
export function nameMembers(sdk: Sdk, kept: NameMap): Map<string, string> {
  const given = new Map<string, string>();
  for (const resource of [sdk.root, ...sdk.resources]) new ClassNames(resource, kept, given).nameAll();
  for (const [key, name] of nameFiles(sdk, kept)) given.set(key, name);
  const keyOf = ({ scheme }: Sdk["credentials"][number]): string => `credential ${scheme.key}`;
  const scope = new Scope([...inheritedNames], keptOf(kept, sdk.credentials.map(keyOf)));
  for (const credential of sdk.credentials)
    credential.name = scope.give(keyOf(credential), variableName(credential.scheme.key));
  return new Map([...given, ...scope.given]);
}

/** The names of the classes and types, which share one scope. */
export function nameDeclarations(
  sdk: Sdk,
  declarations: Declarations,
  name: string,
  kept: NameMap,
): { given: NameMap; types: TypeNames } {
  sdk.clientName = `${typeName(name)}Client`;
  sdk.credentialsName = `${typeName(name)}Credentials`;
  const scope = new Scope([...reservedTypes, sdk.clientName, sdk.credentialsName], kept);
  nameOwnSchemas(declarations, scope);
  sdk.pagesName = scope.give("import ResumablePages", "ResumablePages", "RestPages");

  const classes = scope.assign(
    sdk.resources.map((resource) => {
      const fullStem = fullStemOf(wayTo(resource).map(({ step }) => step));
      const candidates = [resource.stem, fullStem, `${resource.stem}Resource`].map(interfaceName);
      return { key: `class ${resource.key}`, candidates };
    }),
  );
  for (const resource of sdk.resources) resource.className = classes.get(`class ${resource.key}`) ?? "";

  const withQuery = [...sdk.methods.values()].filter(({ parameters }) => parameters.length);
  const queries = scope.assign(
    withQuery.map(({ key, stem, operation, resource }) => {
      const byPath = typeName(
        pascalCase(operation.method.toLowerCase()) + resource.className.replace(/Interface$/, ""),
      );
      return { key: `query ${key}`, candidates: [`${stem}Query`, `${byPath}Query`, `${stem}Parameters`] };
    }),
  );
  for (const method of withQuery) method.queryName = queries.get(`query ${method.key}`) ?? "";
  return { types: nameTypes(declarations, scope), given: scope.given };
}

function keptOf(kept: NameMap, keys: readonly string[]): NameMap {
  return new Map(keys.flatMap((key) => (kept.has(key) ? [[key, kept.get(key) ?? ""]] : [])));
}

/** Names the members of one class. */
class ClassNames {
  readonly #resource: Resource;
  readonly #kept: NameMap;
  readonly #given: Map<string, string>;
  readonly #members: Scope;

  constructor(resource: Resource, kept: NameMap, given: Map<string, string>) {
    const { parent, methods, children } = resource;
    const keys = methods.flatMap((method) => [
      method.key,
      ...siblingsOf(method, kept.get(method.key)).map(({ key }) => key),
    ]);
    const keptSteps = keptOf(kept, children.map(stepKeyOf)).values();
    this.#resource = resource;
    this.#kept = kept;
    this.#given = given;
    this.#members = new Scope([...reservedMembers, ...(parent ? [] : ["request"]), ...keptSteps], keptOf(kept, keys));
  }

  /** The order settles who gets a name that two want, and with that each operation's chain of calls. */
  nameAll(): void {
    const { methods, arguments: values } = this.#resource;
    const counts = new Map<string, number>();
    for (const { operation } of methods) counts.set(operation.method, (counts.get(operation.method) ?? 0) + 1);
    for (const method of methods) this.#nameMethod(method, counts.get(method.operation.method) === 1);
    this.#nameChildren();
    for (const method of methods) {
      for (const { key, name, sibling } of siblingsOf(method, method.variants[0].name))
        sibling.name = this.#give(key, name);
    }
    const variables = localNames();
    for (const value of values) value.name = variables.claim(variableName(value.placeholder));
  }

  #give(key: string, name: string): string {
    const given = this.#members.give(key, name);
    this.#given.set(key, given);
    return given;
  }

  /** A method is named for its verb. Where a path has several operations of one verb, their ids tell them apart. */
  #nameMethod({ key, operation, variants }: Method, isAlone: boolean): void {
    const verb = camelCase(operation.method.toLowerCase(), "send");
    const isPlain = isAlone || !/[?#]|.\/$/.test(operation.path);
    variants[0].name = this.#give(key, isPlain ? verb : camelCase(operation.operationId ?? "", verb));
  }

  /** Children share a method where they take different numbers of arguments, as `issues()` and `issues(7)` do. */
  #nameChildren(): void {
    const arities = new Map<string, Set<number>>();
    const rankOf = (child: Resource): number => (this.#kept.has(stepKeyOf(child)) ? -1 : oddnessOf(child.step));
    for (const child of this.#resource.children.toSorted((a, b) => rankOf(a) - rankOf(b))) {
      const key = stepKeyOf(child);
      const arity = child.step.placeholders.length;
      const isTaken = (name: string): boolean => this.#members.has(name) && !arities.has(name);
      const isFree = (name: string): boolean => !this.#members.has(name) || arities.get(name)?.has(arity) === false;
      const wanted = methodNamesOf(child.step).map((name) => (isTaken(name) ? `${name}Resource` : name));
      const [best = ""] = [...wanted.filter(isFree), ...wanted];
      const isShared = isFree(best) && arities.has(best);
      child.methodName = this.#kept.get(key) ?? (isShared ? best : this.#members.give(key, best));
      arities.set(child.methodName, (arities.get(child.methodName) ?? new Set<number>()).add(arity));
      this.#given.set(key, child.methodName);
    }
  }
}

function stepKeyOf({ key }: Resource): string {
  return `step ${key}`;
}

/** `getAll` and `getBytes` beside `get`. A key holds the method's name, so that they follow when an author changes it. */
function siblingsOf({ key, variants, paging }: Method, methodName = "") {
  const [, ...others] = variants;
  const siblings = [
    ...others.map((sibling) => ({ sibling, suffix: sibling.suffix })),
    ...(paging ? [{ sibling: paging, suffix: "All" }] : []),
  ];
  return siblings.map(({ sibling, suffix }) => ({
    key: `sibling ${methodName + suffix} ${key}`,
    name: methodName + suffix,
    sibling,
  }));
}
