import { expect, test } from "vitest";
import { serve } from "../../support/server.js";
import { compileTimeout, complaints, content, drafted, integer, listOf, object, text } from "./drafted.js";

const rows = ["a", "b", "c", "d", "e"].map((id) => ({ id }));
const list = listOf(object({ id: text }));
const flag = { type: "boolean" };
const optional = (fields) => object(fields, []);
const described = (schema, description) => ({ ...schema, description });

function draftOf(query, schema, { headers, responses, schemas } = {}) {
  const parameters = Object.entries(query).map(([name, one]) => ({ name, in: "query", schema: one, style: one.style }));
  const get = { parameters, responses: { 200: { ...content(schema), headers }, ...responses } };
  return drafted({ paths: { "/rows": { get } }, schemas });
}

/** Two rows from an index on, and the index after them unless they are the last. */
function from(index) {
  const start = Number(index ?? 0);
  return [rows.slice(start, start + 2), start + 2 < rows.length ? String(start + 2) : undefined];
}

const numbered = (number, first) => from((Number(number ?? first) - first) * 2);
const afterId = (id) => from(rows.findIndex((row) => row.id === id) + 1);

// Each has the query, the page's schema, and the server's page for a query.
test.each([
  [
    { pageToken: text },
    optional({ items: list, nextPageToken: text }),
    (q) => from(q.pageToken),
    ([items, nextPageToken]) => ({ items, nextPageToken }),
  ],
  [
    { NextToken: text },
    object({ Rows: list, NextToken: text }, ["Rows"]),
    (q) => from(q.NextToken),
    ([Rows, NextToken]) => ({ Rows, NextToken }),
  ],
  [
    { cursor: text },
    optional({ members: list, response_metadata: optional({ next_cursor: text }) }),
    (q) => from(q.cursor),
    ([members, next = ""]) => ({ members, response_metadata: { next_cursor: next } }),
  ],
  [
    { continue: text },
    object({ items: list, metadata: optional({ continue: text }) }),
    (q) => from(q.continue),
    ([items, next]) => ({ items, metadata: { continue: next } }),
  ],
  [
    { start_cursor: text },
    object({ results: list, next_cursor: text, has_more: flag }),
    (q) => from(q.start_cursor),
    ([results, next]) => ({ results, next_cursor: next ?? "0", has_more: Boolean(next) }),
  ],
  [
    { after: text },
    object({ data: object({ nodes: list, pageInfo: optional({ endCursor: text }) }) }),
    (q) => from(q.after),
    ([nodes, endCursor]) => ({ data: { nodes, pageInfo: { endCursor } } }),
  ],
  [
    { cursor: text },
    optional({ rows: list, cursor: described(text, "Gets the next page.") }),
    (q) => from(q.cursor),
    ([page, cursor]) => ({ rows: page, cursor }),
  ],
  [
    { page: text },
    optional({ data: list, next_page: text }),
    (q) => from(q.page),
    ([data, next_page]) => ({ data, next_page }),
  ],
  [
    { page: integer },
    optional({ data: list, meta: optional({ next_page: integer }) }),
    (q) => from(q.page),
    ([data, next]) => ({ data, meta: { next_page: Number(next ?? 0) } }),
  ],
  [
    { starting_after: text },
    object({ data: list, has_more: flag }),
    (q) => afterId(q.starting_after),
    ([data, next]) => ({ data, has_more: Boolean(next) }),
  ],
  [
    { after: text },
    object({ data: list, last_id: text, has_more: flag }),
    (q) => afterId(q.after),
    ([data, next]) => ({ data, last_id: data.at(-1).id, has_more: Boolean(next) }),
  ],
  [
    { page: integer },
    optional({ results: list, next: { ...text, format: "uri" } }),
    (q) => from(q.at),
    ([results, next]) => ({ results, next: next && `/rows?at=${next}` }),
  ],
  [
    {},
    optional({ value: list, "@odata.nextLink": text }),
    (q) => from(q.at),
    ([value, next]) => ({ value, "@odata.nextLink": next && `/rows?at=${next}` }),
  ],
  [
    {},
    optional({ _embedded: optional({ rows: list }), _links: optional({ next: object({ href: text }) }) }),
    (q) => from(q.at),
    ([page, next]) => ({ _embedded: { rows: page }, _links: { next: next && { href: `/rows?at=${next}` } } }),
  ],
  [{ page: { ...integer, default: 1 } }, list, (q) => numbered(q.page, 1), ([page]) => page],
  [
    { page: described(integer, "page number (1-based)") },
    object({ errors: list, result: list }),
    (q) => numbered(q.page, 1),
    ([result]) => ({ errors: [], result }),
  ],
  [
    { pageable: optional({ page: { ...integer, minimum: 0 } }) },
    optional({ content: list, sort: list }),
    (q) => numbered(q.page, 0),
    ([page]) => ({ content: page }),
  ],
  [
    { page: { ...optional({ number: { ...integer, minimum: 1 } }), style: "deepObject" } },
    optional({ data: list, included: list }),
    (q) => numbered(q["page[number]"], 1),
    ([data]) => ({ data }),
  ],
  [
    { page: integer },
    object({ items: list, page: integer }),
    (q) => [numbered(q.page, 0)[0], Number(q.page ?? 0)],
    ([items, page]) => ({ items, page }),
  ],
  [{ offset: integer }, list, (q) => from(q.offset), ([page]) => page],
  [
    { $skip: integer },
    optional({ value: list, hasMore: flag }),
    (q) => from(q.$skip),
    ([value, next]) => ({ value, hasMore: Boolean(next) }),
  ],
  [
    { startIndex: { ...integer, default: 1 } },
    object({ Resources: list }),
    (q) => from((q.startIndex ?? 1) - 1),
    ([Resources]) => ({ Resources }),
  ],
  [
    { nextPageToken: text },
    optional({ rows: optional({ events: list }), rawRows: list, nextPageToken: text }),
    (q) => from(q.nextPageToken),
    ([events, nextPageToken]) => ({ rows: { events }, rawRows: [], nextPageToken }),
  ],
  [
    { "listOptions.continue": text },
    optional({ found: list, failures: list, metadata: optional({ continue: text }) }),
    (q) => from(q["listOptions.continue"]),
    ([found, next]) => ({ found, failures: [], metadata: { continue: next } }),
  ],
  [
    { cursor: text },
    optional({ items: list, next_page: described(text, "Cursor for the next page") }),
    (q) => from(q.cursor),
    ([items, next_page]) => ({ items, next_page }),
  ],
  [
    { offset: text },
    optional({ data: list, next_page: optional({ offset: text }) }),
    (q) => from(q.offset),
    ([data, offset]) => ({ data, next_page: offset && { offset } }),
  ],
  [
    { after: text },
    optional({ data: list, pagination: optional({ cursor: described(text, "Gets the next results page.") }) }),
    (q) => from(q.after),
    ([data, cursor]) => ({ data, pagination: { cursor } }),
  ],
  [
    { token: described(text, "Your API token."), page: { ...integer, default: 0, minimum: 1 } },
    optional({ items: list, next_cursor: text, next: described(text, "The next page's number.") }),
    (q) => numbered(q.page, 1),
    ([items, next]) => ({ items, next, next_cursor: next }),
  ],
  [
    { page: integer },
    object({ content: list, page: object({ number: integer, totalPages: integer }) }),
    (q) => [numbered(q.page, 0)[0], Number(q.page ?? 0)],
    ([content, number]) => ({ content, page: { number, totalPages: 3 } }),
  ],
  [
    { cursor: text },
    optional({ next: text, previous: text, results: list }),
    (q) => from(q.cursor),
    ([results, next]) => ({ results, next: next && `/rows?cursor=${next}` }),
  ],
  [{ p: described(integer, "1-based page") }, list, (q) => numbered(q.p, 1), ([page]) => page],
  [{ SkipCount: { ...integer, minimum: 1 } }, list, (q) => from(q.SkipCount), ([page]) => page],
  [{ offset: { ...text, format: "int64" } }, list, (q) => from(q.offset), ([page]) => page],
  [{ skip: { type: ["integer", "string"] } }, list, (q) => from(q.skip), ([page]) => page],
  [{ first: described(integer, "Pagination offset") }, list, (q) => from(q.first), ([page]) => page],
])("getAll reads every row of %j with %j", async (query, schema, slice, pageOf) => {
  const { sdk } = await draftOf(query, schema);
  const server = await serve(({ url }) => ({
    json: pageOf(slice(Object.fromEntries(new URL(url, "http://a").searchParams))),
  }));
  const client = new sdk.ApiClient({ baseUrl: server.url, onMismatch: "throw" });
  expect(await client.rows().getAll().toArray()).toEqual(rows);
});

test.each([
  [{ ...integer, default: 1 }, 3, 3],
  [integer, 3, 3],
  [integer, null, 4],
])("with the page %j and a count of %s pages, getAll makes %i requests", async (page, pages, requests) => {
  const { sdk } = await draftOf({ page }, optional({ items: list, page: integer, pages: integer }));
  const server = await serve(({ url }) => {
    const number = Number(new URL(url, "http://a").searchParams.get("page") ?? 1);
    return { json: { items: numbered(number, 1)[0], page: number, pages } };
  });
  expect(await new sdk.ApiClient({ baseUrl: server.url }).rows().getAll().toArray()).toEqual(rows);
  expect(server.seen).toHaveLength(requests);
});

test.each([
  ["Link", (next) => `</rows?state=open&page=${next}>; rel="next"`],
  ["X-Next-Page", (next) => next],
])("getAll follows the header %s, and keeps the query", async (name, headerOf) => {
  const more = {
    headers: { [name]: { schema: text } },
    responses: { 204: { description: "" } },
    schemas: { ResumablePages: text },
  };
  const { sdk } = await draftOf({ page: integer, state: text }, list, more);
  const server = await serve(({ url }) => {
    const [json, next] = from(new URL(url, "http://a").searchParams.get("page"));
    return { json, headers: next && { [name]: headerOf(next) } };
  });
  expect(await new sdk.ApiClient({ baseUrl: server.url }).rows().getAll({ state: "open" }).toArray()).toEqual(rows);
  expect(server.seen.at(-1).url).toBe("/rows?state=open&page=4");
});

test.each([
  ["no first page", { page: integer }, list],
  ["no first index", { startIndex: integer }, list],
  ["an offset that counts pages", { offset: described(integer, "The page number.") }, list],
  ["two lists", { page: { ...integer, default: 1 } }, object({ commits: list, files: list })],
  ["a cursor that may be the request's", { cursor: text }, object({ items: list, cursor: text })],
  ["a cursor that no field gives", { cursor: text }, list],
  ["a token that no parameter takes", {}, object({ items: list, nextPageToken: text })],
  ["a next that may be a URL or a token", { cursor: text }, object({ items: list, next: text })],
  ["an after that may be no id", { after: text }, object({ items: list, has_more: flag })],
  ["items without an id", { starting_after: text }, object({ data: listOf(object({ name: text })), has_more: flag })],
  ["an offset that is a page", { offset: described(integer, "Page to return") }, list],
  ["an offset from 1", { offset: { ...integer, default: 1 } }, list],
  ["an id that may only filter", { after: described(text, "Only rows after this ID.") }, list],
  ["a time to start after", { starting_after: described(integer, "A timestamp") }, object({ list, has_more: flag })],
  ["the fields of one thing", { pageToken: text }, object({ id: text, labels: list, nextPageToken: text })],
  ["undescribed data beside a list", { offset: integer }, object({ data: {}, messages: list })],
  ["a deeper list beside a list", { offset: integer }, object({ tracks: object({ list }), genres: listOf(text) })],
  ["a map for its rows", { offset: integer }, { type: "object", additionalProperties: text }],
  ["a successor that no rule knows", { page_id: text }, object({ items: list, next_page_id: text })],
  ["no schema", { page: { ...integer, default: 1 } }, {}],
])("a list with %s gets no getAll, and a note", async (_, query, schema) => {
  const { sdk, summary } = await draftOf(query, schema);
  expect(new sdk.ApiClient().rows().getAll).toBeUndefined();
  expect(summary).toMatch(/no getAll:\n +#\/paths\/~1rows\/get\n/);
});

test.each([
  [{ start: integer, after: text }, list],
  [{}, object({ tags: listOf(text), song: object({ next: { ...text, format: "uri" } }) })],
])("%j with %j is not taken for a paged list", async (query, schema) => {
  const { sdk, summary } = await draftOf(query, schema);
  expect([new sdk.ApiClient().rows().getAll, summary.includes("getAll")]).toEqual([undefined, false]);
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
