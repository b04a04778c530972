import { commented, prose } from "../code/comments.js";
import { block, type Code, join, list, separated, stacked } from "../code/layout.js";
import { SourceFile } from "../code/source-file.js";
import { arrayOf, call, guarded, signatureOf, unionOf } from "../code/syntax.js";
import type { PathArgument, Resource, Sdk } from "../model.js";
import { wayTo } from "../passes/steps.js";
import { methodsCode, queryInterfaceOf } from "./method-code.js";
import { addSerializers } from "./response-code.js";
import { type TypeContext, TypePrinter } from "./type-code.js";
import { urlCode } from "./url-code.js";

export function resourcePathOf({ location }: Resource): string {
  return `${location}.ts`;
}

export function resourceFiles({ root, pagesName }: Sdk, context: TypeContext): SourceFile[] {
  return groupedBy(descendantsOf(root), ({ location }) => location).map((group) => {
    const file = new SourceFile(resourcePathOf(group[0]));
    const types = new TypePrinter(file, context);
    const printing = { file, types, typesOnly: context.typesOnly, pagesName };
    const methods = group.flatMap((resource) => resource.methods);
    for (const method of methods) {
      if (method.queryName) file.add(queryInterfaceOf(method, types));
    }
    for (const resource of group) {
      const members = [
        ...urlMembersOf(resource, file, types),
        ...resource.methods.flatMap((method) => methodsCode(method, printing)),
        ...childMethodsOf(resource, file, types),
      ];
      const path = wayTo(resource).flatMap(({ step }) => step.segments);
      const head = `export class ${resource.className} extends ${file.use("RestInterface", "restface")} `;
      file.add(commented([prose(`\`/${path.join("/")}\``)], join(head, block(separated(members, "")))));
    }
    addSerializers(methods, file);
    return file;
  });
}

type Group = [Resource, ...Resource[]];

function groupedBy(resources: readonly Resource[], keyOf: (resource: Resource) => string): Group[] {
  const groups = new Map<string, Group>();
  for (const resource of resources) {
    const group = groups.get(keyOf(resource));
    if (group) group.push(resource);
    else groups.set(keyOf(resource), [resource]);
  }
  return [...groups.values()];
}

/** The children that each method leads to, from the fewest arguments to the most. */
function overloadsOf(children: readonly Resource[]): Group[] {
  const groups = groupedBy(children, ({ methodName }) => methodName);
  return groups.map((group) => group.sort((a, b) => a.arguments.length - b.arguments.length));
}

/** Each collection and its items, followed by what is below them. */
function descendantsOf({ children }: Resource): Resource[] {
  return overloadsOf(children).flatMap((group) => [...group, ...group.flatMap(descendantsOf)]);
}

function parameterOf({ name, type }: PathArgument, types: TypePrinter): Code {
  return join(`${name}: `, types.typeOf(type));
}

function urlMembersOf(resource: Resource, file: SourceFile, types: TypePrinter): Code[] {
  const { step, arguments: values } = resource;
  if (!step.segments.length) return [];
  const builder = file.useType("UrlBuilder", "restface");
  const buildUrl = join(
    `protected override buildUrl(base: ${builder}): ${builder} `,
    block([join("return ", urlCode(step, values), ";")]),
  );
  if (!values.length) return [buildUrl];
  const parent = resource.parent?.parent ? "RestInterface" : file.useType("RestClient", "restface");
  const parameters = values.map((value) => parameterOf(value, types));
  const statements = ["super(parent);", ...values.map(({ name }) => `this.#${name} = ${name};`)];
  return [
    stacked(parameters.map((parameter) => join("readonly #", parameter, ";"))),
    join(signatureOf("constructor", [`parent: ${parent}`, ...parameters], ""), " ", block(statements)),
    buildUrl,
  ];
}

/** The methods that lead from a resource, or from the client, to its children. */
export function childMethodsOf({ children }: Resource, file: SourceFile, types: TypePrinter): Code[] {
  return overloadsOf(children).map((group) => {
    const [first, ...others] = group;
    for (const child of group) file.use(child.className, resourcePathOf(child));
    const overloadOf = ({ methodName, className, arguments: values }: Resource): Code =>
      signatureOf(
        methodName,
        values.map((value) => parameterOf(value, types)),
        className,
      );
    const creationOf = ({ className }: Resource, values: string[]): Code =>
      join(call(`return new ${className}`, "this", ...values), ";");
    if (!others.length) {
      const names = first.arguments.map(({ name }) => name);
      return join(overloadOf(first), " ", block([creationOf(first, names)]));
    }

    // It counts its arguments, so that `undefined` for an id is an error and never means the whole collection.
    const tuples = group.map((child) => arrayOf(child.arguments.map(({ type }) => types.typeOf(type))));
    const rest = list("(", [join("...path: ", unionOf(tuples))], ")", { marksLast: false });
    const choices = others.map((child) =>
      guarded(`if (path.length === ${child.arguments.length})`, creationOf(child, ["...path"])),
    );
    const otherwise = creationOf(first, first.arguments.length ? ["...path"] : []);
    const result = `: ${file.useType("RestInterface", "restface")} `;
    const implementation = join(first.methodName, rest, result, block([...choices, otherwise]));
    return stacked([...group.map((child) => join(overloadOf(child), ";")), implementation]);
  });
}
