import type { Node } from "@babel/types";
import type { Binding, Module } from "./module.js";
import { type Edit, edited, endOf, startOf } from "./syntax.js";
import { commentPattern } from "./tree.js";

/** A binding that a file is to have, and the one in its text that this continues. */
export interface Wanted extends Binding {
  readonly previous?: Binding;
}

/** Rewrites only the statements whose bindings change, with the file's own quotes and semicolons. */
export function textWithBindings(module: Module, wanted: readonly Wanted[]): string {
  const { text, imports } = module;
  const statements = new Map<Node | string, Wanted[]>([...imports.keys()].map((node) => [node, []]));
  const owners = new Map([...imports].flatMap(([node, bindings]) => bindings.map((binding) => [binding, node])));
  for (const binding of wanted) {
    const own = binding.previous?.from === binding.from ? owners.get(binding.previous) : undefined;
    const isAlone = binding.imported === "*";
    const statement = own ?? (isAlone ? undefined : statementFor(binding, module));
    const key = statement ?? `${binding.keyword} ${binding.from}${isAlone ? ` ${binding.name}` : ""}`;
    statements.set(key, [...(statements.get(key) ?? []), binding]);
  }
  const [sample] = imports.keys();
  const sampleText = sample ? text.slice(startOf(sample), endOf(sample)) : '";';
  const style = { quote: /';?$/.test(sampleText) ? "'" : '"', end: sampleText.endsWith(";") ? ";" : "" };
  const edits = [...statements].flatMap(([statement, bindings]): Edit[] => {
    if (typeof statement === "string") return [insertionOf(bindings, print(bindings, style), module)];
    const isSame = bindings.every(
      ({ previous, isType, from }) => previous?.isType === isType && previous.from === from,
    );
    if (isSame && bindings.length === imports.get(statement)?.length) return [];
    const [start, end] = [startOf(statement), endOf(statement)];
    const comments =
      text
        .slice(start, end)
        .replace(/["'][^"'\n]*["'];?$/, "")
        .match(commentPattern) ?? [];
    const lines = bindings.length ? [...comments, print(bindings, style)] : comments;
    return [{ start, end: !lines.length && text[end] === "\n" ? end + 1 : end, text: lines.join("\n") }];
  });
  return edits.length ? edited(text, edits).replace(/^\n+/, "") : text;
}

function statementFor({ keyword, from }: Binding, { imports }: Module): Node | undefined {
  const fits = (other: Binding): boolean => other.keyword === keyword && other.from === from && other.imported !== "*";
  return [...imports].find(([, bindings]) => bindings.length > 0 && bindings.every(fits))?.[0];
}

/** After the last statement of its kind that sorts before it. Packages come before files. */
function insertionOf([binding]: readonly Binding[], line: string, { text, imports, program }: Module): Edit {
  const orderOf = ({ from }: Binding): string => `${Number(from.startsWith("."))}${from.replace(/^\.\//, "z")}`;
  const ofKind = [...imports].filter(([, [first]]) => first?.keyword === binding?.keyword);
  const previous = ofKind.findLast(([, [first]]) => first && binding && orderOf(first) <= orderOf(binding))?.[0];
  if (previous) {
    const position = text.indexOf("\n", endOf(previous)) + 1;
    return position
      ? { start: position, end: position, text: `${line}\n` }
      : { start: text.length, end: text.length, text: `\n${line}` };
  }
  const next = ofKind[0]?.[0];
  const position = next ? startOf(next) : (program.directives.at(-1) ?? program.interpreter)?.end;
  if (!next && position) return { start: position, end: position, text: `\n${line}` };
  return { start: position ?? 0, end: position ?? 0, text: `${line}\n` };
}

function print(bindings: readonly Binding[], style: { quote: string; end: string }): string {
  const { keyword, from } = bindings[0] as Binding;
  const isAllTypes = bindings.every(({ isType }) => isType);
  const start = `${keyword} ${isAllTypes ? "type " : ""}`;
  const end = ` from ${style.quote}${from}${style.quote}${style.end}`;
  const isBare = ({ imported }: Binding): boolean =>
    imported === "*" || (imported === "default" && keyword === "import");
  const bare = bindings
    .filter(isBare)
    .map(({ imported, name }) => (imported === "default" || name === "*" ? name : `* as ${name}`));
  const named = bindings
    .filter((binding) => !isBare(binding))
    .sort((one, other) => one.imported.localeCompare(other.imported, "en"))
    .map(({ imported, name, isType }) => {
      return `${isType && !isAllTypes ? "type " : ""}${imported === name ? name : `${imported} as ${name}`}`;
    });
  const withList = (list: string): string => start + [...bare, ...(named.length ? [list] : [])].join(", ") + end;
  const line = withList(`{ ${named.join(", ")} }`);
  return line.length <= 120 ? line : withList(`{\n${named.map((name) => `  ${name},\n`).join("")}}`);
}
