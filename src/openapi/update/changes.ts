// What differs between two drafts, for the SDK's users. It is read from their code, which every record holds.
import type { ClassMethod, Node } from "@babel/types";
import type { Direction } from "../document/schema/node.js";
import { reachedFrom } from "../draft/types/usage.js";
import { Classes } from "./classes.js";
import { declarationsOf, type Modules } from "./module.js";
import type { DraftRecord } from "./record.js";
import { referencesIn } from "./references.js";
import { endOf, nameOf, startOf } from "./syntax.js";
import { type Change, type Field, isDeprecated, type Located, TypeComparison, typesOf } from "./type-changes.js";

export interface Version {
  readonly modules: Modules;
  readonly operations: DraftRecord["operations"];
}

/** An operation's methods, and the constructor of their class, which takes the values in the path. */
interface Methods {
  readonly source: string;
  readonly main: ClassMethod;
  readonly siblings: readonly string[];
  readonly init: ClassMethod | undefined;
}

const [request, response] = [new Set<Direction>(["request"]), new Set<Direction>(["response"])];

export function changesBetween(before: Version, after: Version): Change[] {
  const [earlierTypes, types] = [typesOf(before.modules), typesOf(after.modules)];
  const [earlierMethods, methods] = [methodsOf(before), methodsOf(after)];
  const comparison = new TypeComparison(earlierTypes, types);
  const { changes } = comparison;

  function compareEach<Item>(
    earlier: ReadonlyMap<string, Item>,
    later: ReadonlyMap<string, Item>,
    label: string,
    compare: (key: string, earlier: Item, later: Item) => void,
  ): void {
    for (const key of earlier.keys()) {
      if (!later.has(key)) changes.push({ kind: "removed", text: label + key, isBreaking: true });
    }
    for (const [key, item] of later) {
      const earlierItem = earlier.get(key);
      if (earlierItem) compare(key, earlierItem, item);
      else changes.push({ kind: "added", text: label + key, isBreaking: false });
    }
  }
  compareEach(earlierMethods, methods, "", (key, one, other) => compareMethods(key, one, other, comparison));
  const sent = typesBelow(
    [...methods.values()].flatMap(({ main }) => main.params),
    types,
  );
  const received = typesBelow(
    [...methods.values()].flatMap(({ main }) => main.returnType ?? []),
    types,
  );
  compareEach(earlierTypes, types, "the type ", (name, one, other) => {
    if (isDeprecated(other) && !isDeprecated(one))
      changes.push({ kind: "deprecated", text: `the type ${name}`, isBreaking: false });
    // The drafts of 0.1.0 did not write their types out.
    if (one.source.slice(startOf(one.node), endOf(one.node)).includes("z.infer<")) return;
    const isSent = sent.has(name);
    const isReceived = received.has(name) || !isSent;
    comparison.compare(one, other, name, new Set([...(isSent ? request : []), ...(isReceived ? response : [])]));
  });
  return changes;
}

function methodsOf({ modules, operations }: Version): Map<string, Methods> {
  const classes = new Classes(modules);
  const sources = new Map(declarationsOf(modules).map(({ name, module }) => [name, module.text]));
  const methods = new Map<string, Methods>();
  for (const [key, [className = "", name, ...siblings]] of operations) {
    const [main, init] = [classes.memberOf(className, name), classes.memberOf(className, "constructor")];
    if (main?.type !== "ClassMethod") continue;
    const source = sources.get(className) ?? "";
    methods.set(key, { source, main, siblings, init: init?.type === "ClassMethod" ? init : undefined });
  }
  return methods;
}

function compareMethods(key: string, before: Methods, after: Methods, comparison: TypeComparison): void {
  const { changes } = comparison;
  const count = changes.length;
  const add = (kind: Change["kind"], text: string, isBreaking: boolean): number =>
    changes.push({ kind, text, isBreaking });
  const locate = (node: Node, { source }: Methods): Located => ({ node, source });
  if (isDeprecated(locate(after.main, after)) && !isDeprecated(locate(before.main, before)))
    add("deprecated", key, false);
  for (const name of before.siblings) if (!after.siblings.includes(name)) add("removed", `${key}: ${name}()`, true);
  for (const name of after.siblings) if (!before.siblings.includes(name)) add("added", `${key}: ${name}()`, false);

  // Arguments are passed by position, so a new name alone changes nothing.
  const [earlierValues, values] = [parametersOf(before.init, before), parametersOf(after.init, after)];
  const earlierTypes = [...earlierValues.values()];
  for (const [index, [name, { type }]] of [...values].entries()) {
    const earlier = earlierTypes[index]?.type;
    if (earlier && type) comparison.compare(earlier, type, `${key}: ${name}`, request);
  }
  const [earlier, parameters] = [parametersOf(before.main, before), parametersOf(after.main, after)];
  const [earlierNames, names] = [[...earlier.keys()], [...parameters.keys()]];
  const renamed = new Map(
    Array.from(earlier, ([name, field], index) => {
      const later = names[index] ?? name;
      return [parameters.has(name) || earlier.has(later) ? name : later, field];
    }),
  );
  comparison.compareFields(renamed, parameters, `${key}: `, request);
  if (earlierNames.some((name, index) => parameters.has(name) && names[index] !== name))
    add("changed", `${key} now takes (${names.join(", ")})`, true);
  if (before.main.returnType && after.main.returnType)
    comparison.compare(
      locate(before.main.returnType, before),
      locate(after.main.returnType, after),
      `${key}:`,
      response,
    );

  const bodyOf = ({ source, main }: Methods): string =>
    source.slice(startOf(main.body), endOf(main.body)).replace(/[\s,]/g, "");
  if (changes.length === count && bodyOf(before) !== bodyOf(after))
    add("changed", `${key} is sent or read in another way`, false);
}

function parametersOf(method: ClassMethod | undefined, { source }: Methods): Map<string, Field> {
  return new Map(
    method?.params.map((parameter) => {
      const id = parameter.type === "AssignmentPattern" ? parameter.left : parameter;
      const type = "typeAnnotation" in id && id.typeAnnotation ? { node: id.typeAnnotation, source } : undefined;
      const isOptional = id !== parameter || ("optional" in id && id.optional === true);
      return [nameOf(id) ?? "parameters", { type, isOptional, isDeprecated: false }];
    }),
  );
}

function typesBelow(roots: readonly Node[], types: ReadonlyMap<string, Located>): Set<string> {
  const namesIn = (node: Node | undefined): string[] => (node ? referencesIn(node).map((one) => one.node.name) : []);
  return reachedFrom(roots.flatMap(namesIn), (name) => namesIn(types.get(name)?.node));
}
