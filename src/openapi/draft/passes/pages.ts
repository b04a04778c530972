// Recognises paged lists. A wrong guess would lose rows in silence, so each rule needs the document to be clear.

import type { Operation } from "../../document/model.js";
import type { Method, Paging } from "../model.js";
import type { Notes } from "../notes.js";
import {
  byNumber,
  byOffset,
  isCounter,
  lastPageIn,
  offsetParameter,
  pageParameter,
  sizeParameter,
} from "./counted-pages.js";
import {
  hasId,
  itemOf,
  itemsIn,
  only,
  type PageValue,
  type QueryValue,
  queryOf,
  valuesIn,
  wordOf,
} from "./page-values.js";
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
const afterIdParameter = /^(startingafter|startafter|afterid|after)$/;

const nextToken = /^next(page)?(token|cursor|marker|key|continuationtoken)$|^(continuation(token)?|(end|after)cursor)$/;
const nextUrl = /^(odata)?next(page|records)?(url|uri|link|href|path)$/;
const hasMoreFlag = /^(has|is)?(more|next)(pages?|results|items)?$|^istruncated$/;

export function pagingOf(method: Omit<Method, "paging">, notes: Notes): Paging | undefined {
  const { operation, variants, parameters, resource } = method;
  const [page, ...others] = variants[0].responses.filter(
    ({ statuses, format }) => statuses.some(isSuccess) && format !== "none",
  );
  if (operation.method !== "GET" || !page || (page.format !== "json" && page.format !== "any")) return undefined;
  const query = queryOf(parameters);
  const collection = wordOf(resource.step.segments.findLast((one) => !one.includes("{")) ?? "");
  const values = valuesIn(page.type, page.content?.schema, collection);
  const headers = headersOf(operation);
  const items = itemsIn(values, collection);
  const flags = values.filter(({ word, kind }) => kind === "boolean" && hasMoreFlag.test(word));
  const list = items && { query, values, headers, items, hasMore: only(flags) };
  const next = list && !others.length ? nextOf(list) : undefined;
  if (list && next) {
    return {
      name: "",
      page,
      mayBeEmpty: variants[0].responses.some(({ statuses, format }) => statuses.some(isSuccess) && format === "none"),
      item: { type: itemOf(items.type), place: `${page.place}/items` },
      items: items.path,
      hasMore: list.hasMore?.path,
      lastPage: lastPageIn(values),
      next,
    };
  }
  if (seemsPaged(query, values, items)) {
    notes.add(operation, "it seems to have pages, but the document leaves unclear how, so there is no getAll");
  }
  return undefined;
}

function seemsPaged(query: readonly QueryValue[], values: readonly PageValue[], items: PageValue | undefined): boolean {
  const isOneThing = !items && values.some(({ word, owners }) => word === "id" && !owners.length);
  const takesPosition = query.some(({ word, description }) => {
    if (word === "after") return /\b(id|cursor)\b/i.test(description);
    return (
      (isPosition(word) && !/^(start|key|token)$/.test(word)) || /paginat|next page|page number/i.test(description)
    );
  });
  const pointsOn = values.some(({ word }) => [nextToken, nextUrl, hasMoreFlag].some((pattern) => pattern.test(word)));
  const mayPointOn = items !== undefined && values.some(({ word }) => /^next|cursor$|^lastevaluated/.test(word));
  return pointsOn || mayPointOn || (takesPosition && !isOneThing);
}

/** What the server says of the next page is surer than what a client counts. */
function nextOf(list: List): Next {
  return (
    byToken(list) ??
    byUrl(list) ??
    byLink(list) ??
    byLastId(list) ??
    byNumber(list.query, list.values) ??
    byOffset(list.query)
  );
}

function headersOf({ responses }: Operation): string[] {
  const headers = responses.filter(({ status }) => isSuccess(status)).flatMap((response) => response.headers);
  return [...new Set(headers.map(({ name }) => name.toLowerCase()))];
}

function isPosition(word: string): boolean {
  return [tokenParameter, pageParameter, offsetParameter, afterIdParameter].some((pattern) => pattern.test(word));
}

/** An API key is often named as a page's token is. */
function isCredential({ word, description }: QueryValue): boolean {
  return (
    word === "key" || (word === "token" && /\b(auth|api|access)/i.test(description) && !/pag|next/i.test(description))
  );
}

function byToken({ query, values, headers }: List): Next {
  const positions = query.filter((one) => isPosition(one.word) && !isCredential(one) && one.kind !== "boolean");
  const tokens = positions.filter(({ word }) => tokenParameter.test(word));
  const theToken = only(tokens.length > 1 ? tokens.filter(({ word }) => word !== "token") : tokens);
  const scalars = values.filter((value) => (value.kind === "string" || value.kind === "number") && !isUrl(value));
  const rules: ((parameter: QueryValue, value: Pick<PageValue, "word" | "description" | "owners">) => boolean)[] = [
    // An offset is better counted, as its successor may go on past the end.
    (parameter, { word }) =>
      word === `next${parameter.word}` && !(offsetParameter.test(parameter.word) && isCounter(parameter)),
    (parameter, { word }) => parameter === theToken && nextToken.test(word),
    // A field with the parameter's name may as well repeat the request's.
    (parameter, { word, description, owners }) => {
      const saysNext = /^(next|continu|after)/.test(word) || isNext(owners.at(-1)) || describesNext(description);
      return word === parameter.word && saysNext && (tokens.includes(parameter) || parameter.kind === "string");
    },
    (parameter, { word, description, owners }) => {
      const isToken = /cursor/.test(owners.at(-1) ?? "") || /\b(cursor|token)\b/i.test(description);
      return parameter === theToken && isNext(word) && isToken;
    },
    (parameter, { word, description }) => parameter === theToken && word === "cursor" && describesNext(description),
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

function isNext(word = ""): boolean {
  return word === "next" || word === "nextpage";
}

function describesNext(description: string): boolean {
  const saysNext = /\b(next|subsequent|following) (\w+ )?(page|set|batch|request|call)/i.test(description);
  return saysNext && !/\b(of|for) (this|the current) page\b/i.test(description);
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
  // A framework whose pages have just these fields gives URLs, also where they hold a cursor.
  const isLinked =
    values
      .map(({ word }) => word)
      .sort()
      .join() === ",next,previous,results";
  const urls = values.filter((value) => {
    const { word, owners, kind, description } = value;
    if (kind !== "string") return false;
    if (nextUrl.test(word) || (isNext(owners.at(-1)) && /^(href|url|uri|link)$/.test(word))) return true;
    // With no parameter to take it, it can only be a URL.
    const isLeft = !takesToken && query.some((one) => isPosition(one.word)) && !/\bnumber\b/i.test(description);
    return isNext(word) && (isUrl(value) || isLeft || isLinked);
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
  const { word, description, schemas } = parameter;
  const isTime = schemas.some(({ format }) => /date|time/.test(format ?? "")) || /timestamp/i.test(description);
  const saysId = /\bid\b/i.test(description) || word === "afterid";
  // An id alone may filter a list that is sorted the other way, whose last item would lead back to the first.
  const signs = [saysId, word.startsWith("start"), hasMore !== undefined];
  const isId = !isTime && signs.filter(Boolean).length >= 2;
  return isId && hasId(itemOf(items.type)) ? { kind: "lastId", parameter: parameter.name } : undefined;
}
