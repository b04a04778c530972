import { type ApiRequest, namedEvents, nextLink, type Pages, paginate, RestClient } from "restface";
import { fakeApi } from "restface/testing";
import { expectTypeOf, test } from "vitest";
import { z } from "zod";

const Todo = z.object({ id: z.number() });
const Meta = z.object({ "x-left": z.coerce.number() });
type Todo = z.infer<typeof Todo>;
type Meta = z.infer<typeof Meta>;
const blank = new RestClient({ baseUrl: "http://api.test" }).request();

test("headers and text are part of the declared value", () => {
  expectTypeOf(blank.receive(Todo).withHeaders(Meta).asJson(200)).toEqualTypeOf<
    ApiRequest<{ 200: { body: Todo; headers: Meta } }>
  >();
  expectTypeOf(blank.receiveHeaders(Meta, 200, 201)).toEqualTypeOf<ApiRequest<{ 200: Meta; 201: Meta }>>();
  expectTypeOf(blank.receive(Todo).orText().asJson("5xx")).toEqualTypeOf<ApiRequest<{ "5xx": Todo | string }>>();
  expectTypeOf(blank.receive(Todo).withHeaders(Meta).orText().asJson(200)).toEqualTypeOf(
    blank.receive(Todo).orText().withHeaders(Meta).asJson(200),
  );
  // @ts-expect-error
  blank.receiveText(200).receiveHeaders(Meta, 200);
});

test("the fake takes the same values", () => {
  const route = fakeApi().on(
    blank
      .receive(Todo)
      .withHeaders(Meta)
      .asJson(200)
      .receiveWith(namedEvents({ todo: Todo }), 201),
  );
  route.reply(200, { body: { id: 1 }, headers: { "x-left": 1 } }).reply(201, [{ event: "todo", data: { id: 1 } }]);
  // @ts-expect-error
  route.reply(200, { id: 1 });
  // @ts-expect-error
  route.reply(201, [{ event: "other", data: { id: 1 } }]);
});

test("the platform's own containers are inputs", () => {
  blank
    .multipart(new FormData())
    .multipart({ a: Buffer.from("a"), b: new Set(["a"]) })
    .headers(new Headers());
  blank
    .query(new URLSearchParams())
    .form(new URLSearchParams())
    .query({ a: new Set([1]) });
  blank.init({ next: { tags: ["a"] } }).init({ cache: "no-store" });
  blank.url((url) => url.resolve("{?a,b}", { a: 1, b: undefined }).template("{ids}", { ids: new Set([1]) }));
  // @ts-expect-error
  blank.headers({ a: {} });
  // @ts-expect-error
  blank.multipart({ a: { b: 1 } });
  // @ts-expect-error
  blank.init({ cache: "never" });
});

test("resumable pages are pages, and a step is what they resume from", async () => {
  const pages = paginate(blank.receive(z.array(Todo)).asJson(200), { items: (page) => page, next: nextLink() });
  expectTypeOf(pages).toExtend<Pages<Todo, Todo[]>>();
  for await (const { items, next } of pages.steps()) {
    expectTypeOf(items).toEqualTypeOf<readonly Todo[]>();
    expectTypeOf(pages.with({ from: next })).toEqualTypeOf(pages);
  }
});
