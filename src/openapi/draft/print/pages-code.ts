import { block, type Code, join, list } from "../code/layout.js";
import { isIdentifier } from "../code/names.js";
import { arrowOf, call, objectOf, quote, signatureOf } from "../code/syntax.js";
import type { Method, PagePath, Paging } from "../model.js";
import type { Printing } from "./method-code.js";
import { queryParameterOf } from "./parameter-code.js";

/** `getAll`, which returns `paginate(…)`. */
export function pagesCode(method: Method, paging: Paging, printing: Printing): Code {
  const { file, types, pagesName } = printing;
  file.useType(pagesName === "ResumablePages" ? pagesName : `ResumablePages as ${pagesName}`, "restface");
  const page = types.valueTypeOf(paging.page, ...(paging.mayBeEmpty ? ["undefined"] : []));
  const result = list(`${pagesName}<`, [types.typeOf(paging.item.type), page], ">", { marksLast: false });
  const options = objectOf([
    join("items: ", arrowOf("page", itemsCode(paging))),
    join("next: ", pagerCode(paging, printing)),
  ]);
  const request = `this.${method.variants[0].name}(${method.queryName && "query"})`;
  const statement = join("return ", call(file.use("paginate", "restface"), request, options), ";");
  return join(signatureOf(paging.name, queryParameterOf(method, "query"), result), " ", block([statement]));
}

function pathCode({ steps }: PagePath, { mayBeEmpty }: Paging): string {
  const accesses = steps.map(({ name, ownerMayBeAbsent }, index) => {
    const isOptional = ownerMayBeAbsent || (mayBeEmpty && index === 0);
    if (isIdentifier(name)) return (isOptional ? "?." : ".") + name;
    return `${isOptional ? "?." : ""}[${quote(name)}]`;
  });
  return `page${accesses.join("")}`;
}

function mayBeAbsent(path: PagePath, paging: Paging): boolean {
  return path.mayBeAbsent || paging.mayBeEmpty;
}

function itemsCode(paging: Paging): string {
  return pathCode(paging.items, paging) + (mayBeAbsent(paging.items, paging) ? " ?? []" : "");
}

/** Goes after the test that a page has items. Pages that count from 0 never equal their count, and end with an empty one. */
function notLastCode(paging: Paging): string {
  if (!paging.lastPage || paging.next.kind === "offset") return "";
  const [own, count] = [pathCode(paging.lastPage.own, paging), pathCode(paging.lastPage.count, paging)];
  return ` && (!${count} || ${own} !== ${count})`;
}

function hasMoreCode(paging: Paging, hasItems: string): string {
  const { hasMore } = paging;
  if (hasMore) return pathCode(hasMore, paging) + (mayBeAbsent(hasMore, paging) ? ` ?? ${hasItems}` : "");
  const notLast = notLastCode(paging);
  return notLast && hasItems + notLast;
}

function pagerCode(paging: Paging, { file }: Printing): Code {
  const { next, items, hasMore } = paging;
  const pager = (name: string, ...values: Code[]): Code => call(file.use(name, "restface"), ...values);
  const list = pathCode(items, paging) + (mayBeAbsent(items, paging) ? "?" : "");
  /** A page may name a successor though it says that none follows. */
  const reading = (value: string): Code =>
    arrowOf("page", hasMore ? `(${pathCode(hasMore, paging)} === false ? undefined : ${value})` : value);
  switch (next.kind) {
    case "link":
      return pager("nextLink");
    case "url":
      return pager("nextUrl", reading(pathCode(next.at, paging)));
    case "cursor":
      return pager(
        "nextCursor",
        quote(next.parameter),
        reading(pathCode(next.at, paging) + (next.isNumber ? " || undefined" : "")),
      );
    case "header":
      return pager("nextCursor", quote(next.parameter), `(_, response) => response.header(${quote(next.header)})`);
    case "lastId":
      return pager("nextCursor", quote(next.parameter), reading(`${list}.at(-1)?.id`));
    case "afterPage":
      return pager(
        "nextCursor",
        quote(next.parameter),
        reading(`${list}.length${notLastCode(paging)} ? Number(${pathCode(next.at, paging)}) + 1 : undefined`),
      );
    default: {
      const isUsualStart = next.start === (next.kind === "page" ? 1 : 0);
      const flag = hasMoreCode(paging, `Boolean(${list}.length)`);
      const options = [
        ...(isUsualStart ? [] : [`start: ${next.start}`]),
        ...(flag ? [join("hasMore: ", arrowOf("page", flag))] : []),
      ];
      return pager(
        next.kind === "page" ? "nextPage" : "nextOffset",
        quote(next.parameter),
        ...(options.length ? [objectOf(options)] : []),
      );
    }
  }
}
