// Finds the parts of a page, and of a list's query, by the names that APIs usually give them.

import type { Parameter } from "../../document/model.js";
import { flatten } from "../../document/schema/flat-schema.js";
import type { SchemaNode } from "../../document/schema/node.js";
import type { PagePath, ParameterField } from "../model.js";
import { alternativesOf, fieldsOf, nothing, resolved, type Type } from "../types/type.js";

/** A value in a page, or a parameter of the query. */
export interface Value {
  /** Its name in lower-case letters and digits, so that `page_token` and `pageToken` are one. */
  readonly word: string;
  readonly kind: "string" | "number" | "boolean" | "array" | "object" | undefined;
  readonly type: Type;
  /** Each schema that applies to it. */
  readonly schemas: readonly SchemaNode[];
  readonly description: string;
}

export interface PageValue extends Value {
  readonly path: PagePath;
  /** The words of the objects that it is in. */
  readonly owners: readonly string[];
}

export interface QueryValue extends Value {
  /** Its name on the wire. */
  readonly name: string;
}

/** As deep as `meta.pagination.links.next`. */
const maxDepth = 4;

/** Objects that hold a page's list, or say where its next page is. Any other is data, whose `next` means something else. */
const envelopes =
  /^(data|results?|response|payload|body|embedded|hits|.*meta(data)?|.*pag(e|ing|ination|er)(info|data|details)?|cursors?|links?|next(page)?|info|navigation)$/;

const usualLists =
  /^(data|items|results?|values?|content|records|entries|elements|rows|list|objects|resources|hits|(hydra)?member)$/;
const otherLists = /^(errors|failures|warnings|links|included|unreachable|facets|sort|schemas|filters|aggregations)$/;

/** What a gateway puts before the fields of a message that holds a list's options, as in `listOptions.continue`. */
const optionsPrefix = /^\w*(options|opts|query|params|request)\./i;

export function wordOf(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, "");
}

/** The page itself, its fields, and those of its envelopes. `collection` is the path's word. */
export function valuesIn(page: Type, schema: SchemaNode | undefined, collection: string): PageValue[] {
  const values: PageValue[] = [
    { ...valueNamed("", page, schema), path: { steps: [], mayBeAbsent: mayBeNull(page) }, owners: [] },
  ];
  for (const { word, type, schemas, path, owners } of values) {
    const object = alternativesOf(type).length === 1 ? alternativesOf(type)[0] : undefined;
    const isEnvelope = !path.steps.length || envelopes.test(word) || word === collection;
    if (object?.kind !== "object" || !isEnvelope || path.steps.length === maxDepth) continue;
    for (const field of object.fields) {
      const steps = [...path.steps, { name: field.name, ownerMayBeAbsent: path.mayBeAbsent }];
      values.push({
        ...valueNamed(field.name, field.type, propertyOf(schemas, field.name)),
        path: { steps, mayBeAbsent: path.mayBeAbsent || !field.required || mayBeNull(field.type) },
        owners: word ? [...owners, word] : owners,
      });
    }
  }
  return values;
}

/** The parameters of a query as they are on the wire, where an object's fields are parameters too. */
export function queryOf(fields: readonly ParameterField[]): QueryValue[] {
  return fields.flatMap(({ parameter, type, style, text }): QueryValue[] => {
    if (parameter.in !== "query" || text) return [];
    const bareName = parameter.name.replace(optionsPrefix, "");
    const whole = { ...valueNamed(bareName, type, parameter.schema, parameter), name: parameter.name };
    if (whole.kind !== "object" || style?.explode === false) return [whole];
    return fieldsOf(type).map((field) => {
      const name = style?.style === "form" ? field.name : `${parameter.name}[${field.name}]`;
      return { ...valueNamed(name, field.type, propertyOf(whole.schemas, field.name)), name };
    });
  });
}

/** The list that holds a page's items, unless the document leaves it unclear. */
export function itemsIn(values: readonly PageValue[], collection: string): PageValue | undefined {
  const isNamed = (word: string): boolean => word === collection || usualLists.test(word);
  const isAside = (word: string): boolean => word !== collection && /meta|pag|link|info/.test(word);
  const candidates = values.filter(({ word, owners }) => {
    return (word === collection || !otherLists.test(word)) && !owners.some(isAside);
  });
  const narrowings: ((list: PageValue) => boolean)[] = [
    ({ word }) => isNamed(word),
    ({ owners }) => owners.some(isNamed),
    ({ type }) => holdsObjects(type),
  ];
  const lists = candidates.filter(({ kind }) => kind === "array");
  const list = only(narrowings.reduce((left, test) => (left.some(test) ? left.filter(test) : left), lists));
  if (!list || isNamed(list.word)) return list;
  // A list with another name may be a field of one thing, or stand beside the real items.
  const isRival = ({ word, kind, type, owners }: PageValue): boolean => {
    if (!word || list.owners.includes(word) || owners.join() !== list.owners.join()) return false;
    if (kind !== undefined && kind !== "object") return word === "id";
    return isNamed(word) || (!isAside(word) && fieldsOf(type).some((field) => holdsObjects(field.type)));
  };
  return candidates.some(isRival) ? undefined : list;
}

function holdsObjects(type: Type): boolean {
  return kindOf(type) === "array" && !["string", "number"].includes(kindOf(itemOf(type)) ?? "");
}

export function only<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}

export function itemOf(list: Type): Type {
  const [array] = alternativesOf(list);
  return array?.kind === "array" ? array.item : list;
}

/** Whether every item has an `id` that can stand in a query. */
export function hasId(item: Type): boolean {
  const isId = (type: Type): boolean => kindOf(type) === "string" || kindOf(type) === "number";
  const alternatives = alternativesOf(item);
  const ids = alternatives.map((one) => fieldsOf(one).find(({ name }) => name === "id"));
  return alternatives.length > 0 && ids.every((id) => id && isId(id.type));
}

function valueNamed(name: string, type: Type, schema: SchemaNode | undefined, parameter?: Parameter): Value {
  const schemas = schema ? [...new Set([schema, ...flatten(schema).flatMap(({ parts }) => parts)])] : [];
  const description = [parameter, ...schemas].map((one) => one?.description ?? "").join(" ");
  return { word: wordOf(name), kind: kindOf(type), type, schemas, description };
}

function propertyOf(schemas: readonly SchemaNode[], name: string): SchemaNode | undefined {
  return schemas.map(({ properties }) => properties.get(name)).find(Boolean);
}

function kindOf(type: Type): Value["kind"] {
  const kinds = new Set(alternativesOf(type).map(({ kind }) => (/integer|bigint/.test(kind) ? "number" : kind)));
  const [kind] = kinds;
  if (kinds.size === 2 && kinds.has("string") && kinds.has("number")) return "string";
  const isOne = kind === "array" ? alternativesOf(type).length === 1 : kinds.size === 1;
  return isOne ? (["string", "number", "boolean", "array", "object"] as const).find((one) => one === kind) : undefined;
}

function mayBeNull(given: Type): boolean {
  const type = resolved(given);
  return type === nothing || (type.kind === "union" && type.members.some(mayBeNull));
}
