// Compares a type of the earlier draft with the same type in the new one.
import type { Node } from "@babel/types";
import type { Direction } from "../document/schema/node.js";
import { declarationsOf, type Modules } from "./module.js";
import { declarationOf, endOf, nameOf, startOf } from "./syntax.js";

export interface Change {
  readonly kind: "added" | "changed" | "deprecated" | "removed";
  readonly text: string;
  /** True if a program that uses the SDK may no longer compile, or work. */
  readonly isBreaking: boolean;
}

/** A node, with the text of its file. */
export interface Located {
  readonly node: Node;
  readonly source: string;
}

/** A field of an object, or a parameter of a method. */
export interface Field {
  readonly type: Located | undefined;
  readonly isOptional: boolean;
  readonly isDeprecated: boolean;
}

export function isDeprecated({ node, source }: Located): boolean {
  const commentEnd = source.lastIndexOf("*/", startOf(node));
  if (commentEnd < 0 || source.slice(commentEnd + 2, startOf(node)).trim()) return false;
  return source.slice(source.lastIndexOf("/**", commentEnd), commentEnd).includes("@deprecated");
}

/** The statement that declares each exported type of a draft. */
export function typesOf(modules: Modules): Map<string, Located> {
  const types = declarationsOf(modules).filter(({ id }) => id.startsWith("type "));
  return new Map(types.map(({ name, node, module }) => [name, { node, source: module.text }]));
}

export class TypeComparison {
  readonly changes: Change[] = [];
  readonly #before: ReadonlyMap<string, Located>;
  readonly #after: ReadonlyMap<string, Located>;
  /** The pairs that are being compared, as types may hold themselves. */
  readonly #open = new Set<string>();

  constructor(before: ReadonlyMap<string, Located>, after: ReadonlyMap<string, Located>) {
    this.#before = before;
    this.#after = after;
  }

  /** A type that both refer to by one name is left out, as its changes are listed under that name. */
  compare(before: Located, after: Located, place: string, directions: ReadonlySet<Direction>): void {
    const pair = `${textOf(before)}\n${textOf(after)}`;
    if (this.#open.has(pair)) return;
    this.#open.add(pair);
    const [written, writtenAfter] = differing(branchesOf(before), branchesOf(after));
    const [removed, added] = differing(
      written.flatMap((branch) => branchesOf(branch, this.#before)),
      writtenAfter.flatMap((branch) => branchesOf(branch, this.#after)),
    );
    for (const branch of [...removed]) {
      const index = added.findIndex((other) => formOf(other) === formOf(branch));
      const [other] = index < 0 ? [] : added.splice(index, 1);
      if (!other) continue;
      removed.splice(removed.indexOf(branch), 1);
      this.#compareInside(branch, other, place, directions);
    }
    this.#open.delete(pair);
    const [lost, gained] = [removed, added].map((branches) => branches.map(labelOf).join(" or "));
    if (!lost && !gained) return;
    const isWider = added.some((branch) => !isCovered(branch, branchesOf(before, this.#before)));
    const uncovered = removed.filter((branch) => !isCovered(branch, branchesOf(after, this.#after)));
    // A comparison with a value that the type no longer has does not compile either.
    const breaksReaders = isWider || uncovered.some(({ node }) => node.type === "TSLiteralType");
    let text = `${place} is now ${gained}, not ${lost}`;
    if (!lost || !gained) text = lost ? `${place} can no longer be ${lost}` : `${place} may now be ${gained}`;
    this.#add(
      "changed",
      text,
      (directions.has("response") && breaksReaders) || (directions.has("request") && uncovered.length > 0),
    );
  }

  compareFields(
    before: ReadonlyMap<string, Field>,
    after: ReadonlyMap<string, Field>,
    prefix: string,
    directions: ReadonlySet<Direction>,
  ): void {
    for (const name of before.keys()) if (!after.has(name)) this.#add("removed", prefix + name, true);
    for (const [name, field] of after) {
      const [earlier, place] = [before.get(name), prefix + name];
      if (!earlier) {
        const isNeeded = directions.has("request") && !field.isOptional;
        // A new status breaks a `match` that has no fallback.
        this.#add("added", isNeeded ? `${place}, which is required` : place, isNeeded || prefix.endsWith("status "));
        continue;
      }
      if (field.isDeprecated && !earlier.isDeprecated) this.#add("deprecated", place, false);
      if (field.isOptional !== earlier.isOptional) {
        const isBreaking = directions.has(field.isOptional ? "response" : "request");
        this.#add("changed", `${place} is now ${field.isOptional ? "optional" : "required"}`, isBreaking);
      }
      if (earlier.type && field.type) this.compare(earlier.type, field.type, place, directions);
    }
  }

  #compareInside(before: Located, after: Located, place: string, directions: ReadonlySet<Direction>): void {
    const form = formOf(after);
    if (form === "object") {
      const isStatuses = place.endsWith(" status");
      const [earlier, later] = [fieldsOf(before, this.#before), fieldsOf(after, this.#after)];
      // Beside a numbered success, `2xx` repeats it.
      if (isStatuses && [...later.keys()].some((status) => /^2\d/.test(status) && earlier.has(status)))
        for (const statuses of [earlier, later]) statuses.delete("2xx");
      this.compareFields(earlier, later, isStatuses ? `${place} ` : `${place}.`, directions);
      return;
    }
    const earlier = argumentsOf(before);
    const inner = form === "ApiRequest" ? `${place} status` : place + (/^(array|Record)$/.test(form) ? "[]" : "");
    for (const [index, type] of argumentsOf(after).entries()) {
      if (earlier[index]) this.compare(earlier[index], type, inner, directions);
    }
  }

  #add(kind: Change["kind"], text: string, isBreaking: boolean): void {
    this.changes.push({ kind, text, isBreaking });
  }
}

function textOf({ node, source }: Located): string {
  return source.slice(startOf(node), endOf(node));
}

function labelOf(branch: Located): string {
  const text = branch.node.type === "TSInterfaceDeclaration" ? branch.node.id.name : textOf(branch);
  if (text.length <= 40 && !text.includes("\n")) return text;
  return formOf(branch) === "array" ? "a list" : "an object";
}

function differing(before: readonly Located[], after: readonly Located[]): [removed: Located[], added: Located[]] {
  const without = (branches: readonly Located[], others: readonly Located[]): Located[] => {
    const texts = new Set(others.map(textOf));
    return branches.filter((branch) => !texts.has(textOf(branch)));
  };
  return [without(before, after), without(after, before)];
}

function isCovered({ node }: Located, others: readonly Located[]): boolean {
  const keyword = node.type === "TSLiteralType" && "value" in node.literal ? typeof node.literal.value : undefined;
  return others.some((other) => ["unknown", keyword, `${keyword} & {}`].includes(textOf(other)));
}

/** The members of a union. With `types`, a name stands for what it names. */
function branchesOf(type: Located, types?: ReadonlyMap<string, Located>): Located[] {
  const { source } = type;
  const node = declarationOf(type.node);
  if (node.type === "TSUnionType") return node.types.flatMap((one) => branchesOf({ node: one, source }, types));
  if (
    /^TS(TypeAnnotation|ParenthesizedType|TypeAliasDeclaration|TypeOperator)$/.test(node.type) &&
    "typeAnnotation" in node
  )
    return node.typeAnnotation ? branchesOf({ node: node.typeAnnotation, source }, types) : [];
  const named = node.type === "TSTypeReference" && !node.typeParameters && types?.get(nameOf(node.typeName) ?? "");
  if (named) return branchesOf(named, types);
  return node.type === "TSUndefinedKeyword" ? [] : [{ node, source }];
}

/** Two types of one form are compared part by part. */
function formOf(type: Located): string {
  const { node } = type;
  if (/^TS(TypeLiteral|InterfaceDeclaration|IntersectionType)$/.test(node.type) && !textOf(type).endsWith("& {}"))
    return "object";
  if (node.type === "TSArrayType") return "array";
  return (node.type === "TSTypeReference" && node.typeParameters && nameOf(node.typeName)) || textOf(type);
}

function argumentsOf({ node, source }: Located): Located[] {
  if (node.type === "TSArrayType") return [{ node: node.elementType, source }];
  return node.type === "TSTypeReference"
    ? (node.typeParameters?.params.map((one) => ({ node: one, source })) ?? [])
    : [];
}

function fieldsOf({ node, source }: Located, types: ReadonlyMap<string, Located>, depth = 0): Map<string, Field> {
  let parts: (Located | undefined)[] = [];
  let members: readonly Node[] = [];
  if (node.type === "TSIntersectionType") parts = node.types.map((one) => ({ node: one, source }));
  if (node.type === "TSTypeLiteral") members = node.members;
  if (node.type === "TSInterfaceDeclaration") {
    parts = (node.extends ?? []).map(({ expression }) => types.get(nameOf(expression) ?? ""));
    members = node.body.body;
  }
  // An intersection with a union may lead back to itself.
  const branches = depth < 8 ? parts.flatMap((part) => (part ? branchesOf(part, types) : [])) : [];
  const fields = new Map(branches.flatMap((branch) => [...fieldsOf(branch, types, depth + 1)]));
  for (const member of members) {
    if (member.type !== "TSPropertySignature" && member.type !== "TSIndexSignature") continue;
    fields.set(member.type === "TSPropertySignature" ? (nameOf(member.key) ?? "") : "*", {
      type: member.typeAnnotation ? { node: member.typeAnnotation, source } : undefined,
      isOptional: member.type === "TSIndexSignature" || member.optional === true,
      isDeprecated: isDeprecated({ node: member, source }),
    });
  }
  return fields;
}
