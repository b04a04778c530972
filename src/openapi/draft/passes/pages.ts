// Recognises paged lists. A wrong guess would lose rows in silence, so each rule needs the document to be clear.

import type { Operation } from "../../document/model.js";
import type { Method, Paging } from "../model.js";
import type { Notes } from "../notes.js";
import { hasId, itemOf, listsIn, type PageValue, type QueryValue, queryOf, valuesIn, wordOf } from "./page-values.js";
import { isSuccess } from "./responses.js";

/** What a list's operation offers. */
interface List {
  readonly query: readonly QueryValue[];
  readonly values: readonly PageValue[];
  /** The names of its response's headers. */
  readonly headers: readonly string[];
  readonly items: PageValue;
  readonly hasMore: PageValue | undefined;
}

type Next = Paging["next"] | undefined;

const tokenParameter =
  /^(page|paging|pagination)?(next|start|starting|after|continuation|skip|scroll|resume)?(page)?(token|cursor|marker|key|after|continue|continuation|next)$|^scrollid$/;
const pageParameter = /^(paging|pagination)?(current)?page(number|num|no|nr|index|page)?$/;
const offsetParameter = /^(page|paging|pagination)?(offset|skip|startat|startindex|start)$/;
const sizeParameter = /(limit|size|perpage|maxresults|count|top|take|rows)$/;
const afterIdParameter = /^(startingafter|startafter|afterid|after)$/;

const nextToken = /^next(page)?(token|cursor|marker|key|continuationtoken)$|^(continuation(token)?|endcursor)$/;
const nextUrl = /^(odata)?next(page|records)?(url|uri|link|href|path)$/;
const hasMoreFlag = /^(has|is)?(more|next)(pages?|results|items)?$|^istruncated$/;

export function pagingOf(method: Omit<Method, "paging">, notes: Notes): Paging | undefined {
  const { operation, variants, parameters, resource } = method;
  const [page, ...others] = variants[0].responses.filter(
    ({ statuses, format }) => statuses.some(isSuccess) && format !== "none",
  );
  if (operation.method !== "GET" || !page || (page.format !== "json" && page.format !== "any")) return undefined;
  const query = queryOf(parameters);
  const values = valuesIn(page.type, page.content?.schema);
  const headers = headersOf(operation);
  const lists = listsIn(values, wordOf(resource.step.segments.findLast((one) => !one.includes("{")) ?? ""));
  const [items] = lists;
  const flags = values.filter(({ word, kind }) => kind === "boolean" && hasMoreFlag.test(word));
  const list = items && { query, values, headers, items, hasMore: only(flags) };
  const next = list && lists.length === 1 && !others.length ? nextOf(list) : undefined;
  if (list && next) {
    return {
      name: "",
      page,
      mayBeEmpty: variants[0].responses.some(({ statuses, format }) => statuses.some(isSuccess) && format === "none"),
      item: { type: itemOf(items.type), place: `${page.place}/items` },
      items: items.path,
      hasMore: list.hasMore?.path,
      next,
    };
  }
  const takesPosition = query.some(({ word }) => isPosition(word) && !/^(start|after|key|token)$/.test(word));
  const pointsOn = flags.length > 0 || values.some(({ word }) => nextToken.test(word) || nextUrl.test(word));
  if ((list || page.format === "any") && (takesPosition || pointsOn)) {
    notes.add(operation, "it seems to have pages, but the document leaves unclear how, so there is no getAll");
  }
  return undefined;
}

/** What the server says of the next page is surer than what a client counts. */
function nextOf(list: List): Next {
  return byToken(list) ?? byUrl(list) ?? byLink(list) ?? byLastId(list) ?? byNumber(list) ?? byOffset(list);
}

function headersOf({ responses }: Operation): string[] {
  const headers = responses.filter(({ status }) => isSuccess(status)).flatMap((response) => response.headers);
  return [...new Set(headers.map(({ name }) => name.toLowerCase()))];
}

function isPosition(word: string): boolean {
  return [tokenParameter, pageParameter, offsetParameter, afterIdParameter].some((pattern) => pattern.test(word));
}

function only<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}

function byToken({ query, values, headers }: List): Next {
  // An API key is often named so.
  const positions = query.filter(({ word, kind }) => isPosition(word) && word !== "key" && kind !== "boolean");
  const tokens = positions.filter(({ word }) => tokenParameter.test(word));
  const theToken = only(tokens.length > 1 ? tokens.filter(({ word }) => word !== "token") : tokens);
  const scalars = values.filter((value) => (value.kind === "string" || value.kind === "number") && !isUrl(value));
  const rules: ((parameter: QueryValue, value: Pick<PageValue, "word" | "description" | "owners">) => boolean)[] = [
    // An offset is better counted, as its successor may go on past the end.
    (parameter, { word }) =>
      word === `next${parameter.word}` && !(offsetParameter.test(parameter.word) && parameter.kind === "number"),
    (parameter, { word }) => parameter === theToken && nextToken.test(word),
    // A field with the parameter's name may as well repeat the request's.
    (parameter, { word, description, owners }) => {
      const saysNext = /^(next|continu|after)/.test(word) || owners.at(-1) === "next" || describesNext(description);
      return word === parameter.word && saysNext && (tokens.includes(parameter) || parameter.kind === "string");
    },
    (parameter, { word, description, owners }) => {
      const isToken = /cursor/.test(owners.at(-1) ?? "") || /\b(cursor|token)\b/i.test(description);
      return parameter === theToken && word === "next" && isToken;
    },
  ];
  for (const rule of rules) {
    const pairs = positions.flatMap((parameter) =>
      scalars.filter((value) => rule(parameter, value)).map((value) => ({ parameter, value })),
    );
    const pair = only(pairs);
    // `next_page` beside a page number is a number, or else a URL.
    if (pair && (pair.parameter.kind !== "number" || pair.value.kind === "number")) {
      return {
        kind: "cursor",
        parameter: pair.parameter.name,
        at: pair.value.path,
        isNumber: pair.value.kind === "number",
      };
    }
    for (const header of headers) {
      const value = { word: wordOf(header.replace(/^x-/, "")), description: "", owners: [] };
      const parameter = only(positions.filter((one) => rule(one, value)));
      if (parameter) return { kind: "header", parameter: parameter.name, header };
    }
  }
  return undefined;
}

function describesNext(description: string): boolean {
  return /\b(next|subsequent|following) (page|set|batch|request|call)/i.test(description);
}

function isUrl({ word, owners, schemas, description }: PageValue): boolean {
  const isAddress = (example: unknown): boolean => typeof example === "string" && /^(https?:\/)?\//.test(example);
  const isShown = schemas.some(
    ({ format, examples }) => /^(uri|url|iri)/.test(format ?? "") || examples.some(isAddress),
  );
  const isSaid = /\b(url|uri|link)\b/i.test(description) && !/\b(cursor|token)\b/i.test(description);
  return nextUrl.test(word) || /links?$/.test(owners.join(" ").replace(/ next$/, "")) || isShown || isSaid;
}

function byUrl({ query, values }: List): Next {
  const takesToken = query.some(({ word, kind }) => isPosition(word) && kind !== "number");
  const urls = values.filter((value) => {
    const { word, owners, kind } = value;
    if (kind !== "string") return false;
    if (nextUrl.test(word) || (owners.at(-1) === "next" && /^(href|url|uri|link)$/.test(word))) return true;
    // With no parameter to take it, it can only be a URL.
    return /^next(page)?$/.test(word) && (isUrl(value) || (!takesToken && query.some((one) => isPosition(one.word))));
  });
  const [url] = urls;
  return url && { kind: "url", at: url.path };
}

function byLink({ query, headers, items }: List): Next {
  const isList = !items.path.steps.length || query.some(({ word }) => isPosition(word) || sizeParameter.test(word));
  return headers.includes("link") && isList ? { kind: "link" } : undefined;
}

function byLastId({ query, values, items, hasMore }: List): Next {
  const parameter = only(query.filter(({ word }) => afterIdParameter.test(word)));
  if (!parameter) return undefined;
  const lastId = only(values.filter(({ word, kind }) => word === "lastid" && (kind === "string" || kind === "number")));
  if (lastId) return { kind: "cursor", parameter: parameter.name, at: lastId.path, isNumber: false };
  // `after` alone may be a date, or an opaque cursor.
  const isTime = parameter.schemas.some(({ format }) => /date|time/.test(format ?? ""));
  const saysId = /\bid\b/i.test(parameter.description) || parameter.word === "afterid";
  const isId = !isTime && (saysId || (parameter.word === "startingafter" && hasMore !== undefined));
  return isId && hasId(itemOf(items.type)) ? { kind: "lastId", parameter: parameter.name } : undefined;
}

function byNumber({ query, values }: List): Next {
  const parameter = only(query.filter((one) => pageParameter.test(one.word) && isCounter(one)));
  if (!parameter) return undefined;
  const start = startOf(parameter);
  if (start !== undefined) return { kind: "page", parameter: parameter.name, start };
  // A page that states its own number says where the counting starts.
  const own = only(values.filter(({ word, kind }) => kind === "number" && pageParameter.test(word)));
  return own && { kind: "afterPage", parameter: parameter.name, at: own.path };
}

function byOffset({ query }: List): Next {
  const parameter = only(query.filter((one) => offsetParameter.test(one.word) && isCounter(one)));
  if (!parameter) return undefined;
  const { word, description } = parameter;
  const countsElse =
    /\b(page (number|index|offset)|(number|offset) of (the )?pages?|which page|time|timestamp|date|seconds|bytes?|utc|id)\b/i;
  const hasSize = query.some((one) => sizeParameter.test(one.word));
  if (countsElse.test(description) || (word.endsWith("start") && !hasSize)) return undefined;
  // An offset is the number of items to skip, but an index may count from 1.
  const start = startOf(parameter) ?? (/offset|skip/.test(word) ? 0 : undefined);
  return start === undefined ? undefined : { kind: "offset", parameter: parameter.name, start };
}

function isCounter({ kind, schemas }: QueryValue): boolean {
  return kind === "number" || schemas.some((schema) => /^[01]$/.test(String(schema.default)));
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
