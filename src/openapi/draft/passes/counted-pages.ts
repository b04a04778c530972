// Recognises pages that the client has to count, by their numbers or by an offset.

import type { Paging } from "../model.js";
import { only, type PageValue, type QueryValue, type Value } from "./page-values.js";

export const pageParameter = /^(paging|pagination)?(current)?page(number|num|no|nr|index|page)?$/;
export const offsetParameter = /^(page|paging|pagination)?(offset|skip|skipcount|startat|startindex|start)$/;
export const sizeParameter = /(limit|size|perpage|maxresults|count|top|take|rows|max)$/;

/** `pageCount` is not among them, as it may count a page's items. */
const pageCount = /^(total|num|nb|numberof)?pages$|^totalpagecount$|^(last|total)page$/;
const itemWords = /\b(item|record|row|result|entr(y|ie)|element|object)s?\b/i;

export function byNumber(query: readonly QueryValue[], values: readonly PageValue[]): Paging["next"] | undefined {
  const isNumber = ({ word, description }: Value): boolean =>
    pageParameter.test(word) || (word === "p" && /\bpage\b/i.test(description));
  const parameter = only(query.filter((one) => isNumber(one) && isCounter(one)));
  if (!parameter) return undefined;
  // A default below the minimum stands for "not given".
  const start = parameter.schemas.some(({ bounds }) => bounds.minimum === 1) ? 1 : startOf(parameter);
  if (start !== undefined) return { kind: "page", parameter: parameter.name, start };
  // A page that states its own number says where the counting starts.
  const own = ownNumberIn(values);
  return own && { kind: "afterPage", parameter: parameter.name, at: own.path };
}

/** Past the last page, some servers respond with an error, or with that page again. */
export function lastPageIn(values: readonly PageValue[]): Paging["lastPage"] {
  const own = ownNumberIn(values);
  const count = only(values.filter(({ word, kind }) => kind === own?.kind && pageCount.test(word)));
  return own && count && { own: own.path, count: count.path };
}

function ownNumberIn(values: readonly PageValue[]): PageValue | undefined {
  const counters = values.filter(isCounter);
  const isCounted = counters.some(({ word }) => pageCount.test(word));
  return only(counters.filter(({ word }) => pageParameter.test(word) || (word === "number" && isCounted)));
}

export function byOffset(query: readonly QueryValue[]): Paging["next"] | undefined {
  const isOffset = ({ word, description }: Value): boolean =>
    offsetParameter.test(word) || (/^(from|first)$/.test(word) && /offset|skip/i.test(description));
  const parameter = only(query.filter((one) => isOffset(one) && isCounter(one)));
  if (!parameter || countsElse(parameter.description)) return undefined;
  const { name, word, description } = parameter;
  if (word.endsWith("start") && !query.some((one) => sizeParameter.test(one.word))) return undefined;
  if (word.includes("skip")) return { kind: "offset", parameter: name, start: 0 };
  // An offset is the number of items to skip, but an index may count from 1.
  const isIndex = word.includes("start");
  const start = startOf(parameter) ?? (isIndex ? undefined : 0);
  // An offset that starts at 1 is as often a page's number.
  if (start === undefined || (start === 1 && !isIndex && !itemWords.test(description))) return undefined;
  return { kind: "offset", parameter: name, start };
}

/** Whether the description of an offset speaks of something other than items. */
function countsElse(description: string): boolean {
  const units =
    /\b(page (number|index|offset)|(number|offset) of (the )?pages?|which page|time|timestamp|date|seconds|bytes?|utc|id)\b/i;
  return units.test(description) || /^\W*(the )?(\w+ )?page\b/i.test(description);
}

/** Some servers take a whole number as text too, and some write all wide ones so. */
export function isCounter({ kind, schemas }: Value): boolean {
  const isWhole = schemas.some(({ format, types }) => /^u?int\d+$/.test(format ?? "") || types?.includes("integer"));
  const hasStart = schemas.some((schema) => /^[01]$/.test(String(schema.default)));
  return kind === "number" || (kind === "string" && isWhole) || hasStart;
}

/** The number of the first page or item, by the words of the description, the default or the minimum. */
function startOf({ description, schemas }: QueryValue): number | undefined {
  const saying =
    /\b(0|1|zero|one)[- ](?:based|indexed)|\b(?:start(?:s|ing)?|begin(?:s|ning)?|numbered|counted|counting) (?:at|from|with) (?:page )?`?(0|1|zero|one)\b|\bfirst page is `?(0|1|zero|one)\b|\((0|1)\.\.n\)/i;
  const word = saying.exec(description)?.slice(1).find(Boolean);
  if (word) return /0|zero/i.test(word) ? 0 : 1;
  const stated = [
    ...schemas.map((schema) => schema.default),
    /\bdefault(?:s to| is| value is|:)? `?([01])\b/i.exec(description)?.[1],
    ...schemas.map(({ bounds }) => bounds.minimum ?? (bounds.exclusiveMinimum === 0 ? 1 : undefined)),
  ];
  const start = stated.find((value) => value !== undefined && value !== null);
  return /^[01]$/.test(String(start)) ? Number(start) : undefined;
}
