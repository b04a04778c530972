import { commented, prose } from "../code/comments.js";
import { block, type Code, join, list, separated, stacked } from "../code/layout.js";
import { SourceFile } from "../code/source-file.js";
import { arrayOf, call, guarded, signatureOf, unionOf } from "../code/syntax.js";
import type { Writing } from "../drafting.js";
import { type Method, methodCode, parametersTypeOf } from "./method.js";
import { type PathArgument, urlCode } from "./path-arguments.js";
import type { Resource } from "./tree.js";

/** All that a resource's class is made of. */
export interface ResourceClass {
  readonly name: string;
  readonly resource: Resource;
  readonly values: readonly PathArgument[];
  readonly methods: readonly Method[];
}

export type ResourceClasses = ReadonlyMap<Resource, ResourceClass>;

/** A file for each collection and its items, with the names of the parameter types that it exports. */
export function resourceFiles(
  classes: ResourceClasses,
  writingIn: (file: SourceFile) => Writing,
): Map<SourceFile, string[]> {
  const files = new Map<SourceFile, string[]>();
  for (const group of groupedByFile([...classes.values()])) {
    const file = new SourceFile(pathOf(group[0].resource));
    const writing = writingIn(file);
    const types = new Map(
      group.flatMap(({ methods }) => methods).map((method) => [method, parametersTypeOf(method, writing)]),
    );
    const declared = [...types.values()].filter((type) => type !== undefined);
    for (const { code } of declared) file.add(code);
    for (const one of group) {
      const methods = one.methods.map((method) => methodCode(method, types.get(method)?.name, writing));
      const members = [...urlMembersOf(one, writing), ...methods, ...childMethodsOf(one.resource, classes, writing)];
      const path = one.resource.way.flatMap(({ step }) => step.segments).join("/");
      const head = `export class ${one.name} extends ${file.use("RestInterface", "restface")} `;
      file.add(commented([prose(`\`/${path}\``)], join(head, block(separated(members, "")))));
    }
    files.set(
      file,
      declared.map(({ name }) => name),
    );
  }
  return files;
}

function pathOf({ location }: Resource): string {
  return `${location}.ts`;
}

type Group = [ResourceClass, ...ResourceClass[]];

/** The classes that one method leads to, from the fewest arguments to the most. */
function groupedByFile(classes: readonly ResourceClass[]): Group[] {
  const groups = new Map<string, Group>();
  for (const one of classes) {
    const group = groups.get(one.resource.location);
    if (group) group.push(one);
    else groups.set(one.resource.location, [one]);
  }
  return [...groups.values()].map((group) => group.sort((a, b) => a.values.length - b.values.length));
}

function urlMembersOf({ resource, values }: ResourceClass, { file, types }: Writing): Code[] {
  if (!resource.step.segments.length) return [];
  const builder = file.useType("UrlBuilder", "restface");
  const buildUrl = join(
    `protected override buildUrl(base: ${builder}): ${builder} `,
    block([join("return ", urlCode(resource.step, values), ";")]),
  );
  if (!values.length) return [buildUrl];
  const parent = resource.parent?.parent ? "RestInterface" : file.useType("RestClient", "restface");
  const fields = values.map(({ name, type }) => join(`private readonly ${name}: `, types.typeOf(type)));
  const parameters = list("(", [`parent: ${parent}`, ...fields], ")", { isSpread: true });
  return [join("constructor", parameters, " ", block(["super(parent);"])), buildUrl];
}

/** The methods that lead from a resource, or from the client, to its children. */
export function childMethodsOf(resource: Resource, classes: ResourceClasses, writing: Writing): Code[] {
  const children = [...resource.children.values()].flatMap((child) => classes.get(child) ?? []);
  return groupedByFile(children).map((group) => {
    const { file, types } = writing;
    const [first, ...others] = group;
    const { methodName } = first.resource;
    for (const child of group) file.use(child.name, pathOf(child.resource));
    const overloadOf = ({ name, values }: ResourceClass): Code => {
      const parameters = values.map((value) => join(`${value.name}: `, types.typeOf(value.type)));
      return signatureOf(methodName, parameters, name);
    };
    const creationOf = ({ name }: ResourceClass, values: string[]): Code =>
      join(call(`return new ${name}`, "this", ...values), ";");
    if (!others.length)
      return join(
        overloadOf(first),
        " ",
        block([
          creationOf(
            first,
            first.values.map(({ name }) => name),
          ),
        ]),
      );

    // It counts its arguments, so that `undefined` for an id is an error and never means the whole collection.
    const tuples = group.map(({ values }) => arrayOf(values.map(({ type }) => types.typeOf(type))));
    const rest = list("(", [join("...path: ", unionOf(tuples))], ")", { marksLast: false });
    const choices = others.map((child) =>
      guarded(`if (path.length === ${child.values.length})`, creationOf(child, ["...path"])),
    );
    const otherwise = creationOf(first, first.values.length ? ["...path"] : []);
    const implementation = join(methodName, rest, `: RestInterface `, block([...choices, otherwise]));
    file.useType("RestInterface", "restface");
    return stacked([...group.map((child) => join(overloadOf(child), ";")), implementation]);
  });
}
