import {
  type ApiRequest,
  clientRegistry,
  dynamic,
  endpoint,
  nextCursor,
  nextLink,
  nextPage,
  paginate,
  RestClient,
  type ResumablePages,
} from "restface";
import { expectTypeOf, test } from "vitest";
import { z } from "zod";

declare const client: RestClient;

test("an endpoint's input is typed from its template and its schema", () => {
  const input = z.object({ title: z.string() });
  const create = endpoint(client, "POST repos/{repo}{?dry}", (request) => request.receiveText(201), {
    input,
    headers: { version: "x-v" },
  });
  expectTypeOf(create({ repo: "a", title: "b", version: 1 })).toEqualTypeOf<ApiRequest<{ 201: string }>>();
  // @ts-expect-error
  create({ title: "b" });
  // @ts-expect-error
  create({ repo: "a", title: 1 });
  // @ts-expect-error
  create({ repo: "a", title: "b", stray: 1 });
  const list = endpoint(client, "GET repos", (request) => request);
  list();
  list({ page: 2 });
  // @ts-expect-error
  endpoint(client, "GET repos/{id}", (request) => request)();
});

test("a dynamic path ends in a request", () => {
  expectTypeOf(dynamic<"users" | "todos">(client).users(1).todos.name.get()).toEqualTypeOf<ApiRequest>();
  expectTypeOf(dynamic(client)("any", 1).post({})).toEqualTypeOf<ApiRequest>();
});

test("a registry is typed by name", () => {
  class Shop extends RestClient {
    orders() {}
  }
  const clients = clientRegistry<{ shop: Shop }>();
  clients.add("shop", (config) => new Shop(config), { baseUrl: "http://api.test" });
  expectTypeOf(clients.get("shop")).toEqualTypeOf<Shop>();
  // @ts-expect-error
  clients.get("bank");
  // @ts-expect-error
  clients.add("shop", () => client);
});

test("items and pagers get the page's type", () => {
  type Page = { rows: number[]; next?: string };
  const request = client.request().receive<Page>().asJson(200).receiveText(404);
  expectTypeOf(
    paginate(request, { items: (page) => page.rows, next: nextCursor("c", (page) => page.next) }),
  ).toEqualTypeOf<ResumablePages<number, Page>>();
  paginate(request, { items: (page) => page.rows, next: nextPage("p", { hasMore: (page) => !!page.next }) });
  // @ts-expect-error
  paginate(request, { items: (page) => page.missing, next: nextLink() });
});
