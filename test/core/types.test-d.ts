import {
  type ApiRequest,
  isRestError,
  match,
  type Outcome,
  RestClient,
  type RestError,
  type UrlBuilder,
} from "restface";
import { expectTypeOf, test } from "vitest";
import { z } from "zod";

const Todo = z.object({ id: z.number(), completed: z.boolean() });
type Todo = z.infer<typeof Todo>;
type Problem = { detail: string };

const blank = new RestClient({ baseUrl: "http://api.test" }).request();
const request = blank.receive(Todo).asJson(200).receiveNoContent(404).receive<Problem>().asJson("5xx");
declare const outcome: Outcome<{ 200: Todo; 404: undefined }>;
declare const url: UrlBuilder;

test("declarations are one flat record that can be written by hand", () => {
  expectTypeOf(request).toEqualTypeOf<ApiRequest<{ 200: Todo; 404: undefined; "5xx": Problem }>>();
  expectTypeOf(blank.receiveText([200, "4xx"])).toEqualTypeOf<ApiRequest<{ 200: string; "4xx": string }>>();
  expectTypeOf(blank.receiveNoContent()).toEqualTypeOf<ApiRequest<{ 204: undefined }>>();
  expectTypeOf(blank.receive().asJson(200)).toEqualTypeOf<ApiRequest<{ 200: unknown }>>();
  interface Plain {
    id: number;
  }
  const _byHand: ApiRequest<{ 200: Plain }> = blank.receive(z.object({ id: z.number() })).asJson(200);
});

test("a type written by hand cannot hide a status, add one, or change a value", () => {
  // @ts-expect-error
  const _hidden: ApiRequest<{ 200: Todo; 404: undefined }> = request;
  // @ts-expect-error
  const _added: ApiRequest<{ 200: string; 404: undefined }> = blank.receiveText(200);
  // @ts-expect-error
  const _changed: ApiRequest<{ 200: number }> = blank.receiveText(200);
  // @ts-expect-error
  const _claimed: ApiRequest<{ 200: Todo }> = blank.receive().asJson(200);
  // @ts-expect-error
  const _other: ApiRequest<{ 200: undefined }> = blank.receiveNoContent();
});

test("one declaration can list many statuses", () => {
  // biome-ignore format: one to a line would fill a screen
  const many = blank.receiveText(
    440, 441, 442, 443, 444, 445, 446, 447, 448, 449, 450, 451, 452, 453, 454, 455, 456, 457, 458, 459,
    460, 461, 462, 463, 464, 465, 466, 467, 468, 469, 470, 471, 472, 473, 474, 475, 476, 477, 478, 479,
    480, 481, 482, 483, 484, 485, 486, 487, 488, 489, 490, 491, 492, 493, 494, 495, 496, 497, 498, 499,
    500, 501, 502, 503, 504, 505, 506, 507, 508, 509, 510, 511, 512, 513, 514, 515, 516, 517, 518, 519,
    520, 521, 522, 523, 524, 525, 526, 527, 528, 529, 530, 531, 532, 533, 534, 535, 536, 537, 538, 539,
    540, 541, 542, 543, 544, 545, 546, 547, 548, 549, 550, 551, 552, 553, 554, 555, 556, 557, 558, 559,
  );
  many.receiveText(560);
  // @ts-expect-error
  many.receiveText(559);
});

test("a status is declared once, as a literal", () => {
  // @ts-expect-error
  request.receiveText(404);
  // @ts-expect-error
  request.receive(Todo).asJson([201, "5xx"]);
  // @ts-expect-error
  blank.receiveText(200, 200);
  // @ts-expect-error
  blank.receiveNoContent().receiveNoContent();
  // @ts-expect-error
  blank.receive(Todo).asJson();
  // @ts-expect-error
  blank.receiveText([]);
  // @ts-expect-error
  blank.receiveText("6xx");
  // @ts-expect-error
  blank.receiveText(Number("200"));
});

test("each handler gets its own value, and they may return different types", () => {
  const result = outcome.match({
    200: (todo, response) => {
      expectTypeOf(todo).toEqualTypeOf<Todo>();
      return response.status;
    },
    404: (nothing) => nothing,
    unexpected: (body) => body,
  });
  expectTypeOf(result).toEqualTypeOf<number | undefined | string>();
});

test("a missing or stray key does not compile", () => {
  // @ts-expect-error
  outcome.match({ 200: () => 1, unexpected: () => 1 });
  // @ts-expect-error
  outcome.match({ 200: () => 1, 404: () => 1 });
  // @ts-expect-error
  outcome.match({ 200: () => 1, 404: () => 1, 500: () => 1, unexpected: () => 1 });
  // @ts-expect-error
  outcome.match({ 200: () => 1, 500: () => 1 }, () => 1);
});

test("match cannot be called apart from its outcome", () => {
  const { match: detached } = outcome;
  // @ts-expect-error
  detached({ 200: () => 1, 404: () => 1, unexpected: () => 1 });
});

test("a numeric key may be written in quotes", () => {
  // biome-ignore format: the quotes are the point
  expectTypeOf(outcome.match({ "200": () => 1, "404": () => 1, unexpected: () => 1 })).toEqualTypeOf<number>();
});

test("otherwise gets the remaining outcomes", () => {
  const result = outcome.match({ 200: (todo) => todo.completed }, (other) => other.status);
  expectTypeOf(result).toEqualTypeOf<boolean | 404 | "unexpected">();
  const maybe: { 200?: () => null } = {};
  expectTypeOf(outcome.match(maybe, (other) => other.status)).toEqualTypeOf<null | 200 | 404 | "unexpected">();
});

test("status and ok narrow, and default is never ok", async () => {
  if (outcome.ok) expectTypeOf(outcome.value).toEqualTypeOf<Todo>();
  if (outcome.status === "unexpected") expectTypeOf(outcome.value).toEqualTypeOf<string>();
  const ranged = blank.receiveText("2xx").receiveBytes("200-201").receiveNoContent("default");
  const other = await ranged.fetchResource();
  expectTypeOf(other.status).toEqualTypeOf<"2xx" | "200-201" | "default">();
  if (!other.ok) expectTypeOf(other.status).toEqualTypeOf<"default">();
  expectTypeOf(await ranged.fetchValue()).toEqualTypeOf<string | Uint8Array>();
});

test("ts-pattern checks exhaustiveness", () => {
  const open = match(outcome)
    .with({ status: 200, value: { completed: true } }, () => "done")
    .with({ status: 404 }, { status: "unexpected" }, () => "unknown");
  // @ts-expect-error
  open.exhaustive();
  expectTypeOf(open.with({ status: 200 }, ({ value }) => value.id).exhaustive()).toEqualTypeOf<string | number>();
});

test("tryFetch demands one more case, whose error is a union on code", async () => {
  const tried = await blank.receiveText(200).tryFetch();
  // @ts-expect-error
  tried.match({ 200: () => 1, unexpected: () => 1 });
  if (tried.status === "failed") {
    expectTypeOf(tried.value).toEqualTypeOf<RestError>();
    // @ts-expect-error
    tried.response.status;
  }
  const error: unknown = tried.value;
  if (isRestError(error) && error.code === "validation")
    expectTypeOf(error.issues[0]?.message).toEqualTypeOf<string | undefined>();
  // @ts-expect-error
  if (isRestError(error) && error.code === "network") error.issues;
});

test("a body must be its schema's input, and a value is its schema's output", async () => {
  const Parsed = z.object({ at: z.string().transform((text) => new Date(text)) });
  blank.postJson({ at: "2020" }, Parsed).putJson(new Date());
  // @ts-expect-error
  blank.postJson({ at: new Date() }, Parsed);
  // @ts-expect-error
  blank.json({}, Parsed);
  expectTypeOf(await blank.receive(Parsed).asJson(200).fetchValue()).toEqualTypeOf<{ at: Date }>();
});

test("a template's values are typed from its text", () => {
  url.template("a/{b}/{+c}{/d*}{?e,f:3}", { b: 1, c: "", d: null, f: "" }).template("plain{?q}");
  // @ts-expect-error
  url.template("a/{b}/{c}", { b: 1 });
  // @ts-expect-error
  url.template("a/{b}");
  // @ts-expect-error
  url.template("a/{b}", { b: null });
  // @ts-expect-error
  url.template("a{/b}", { b: undefined });
  // @ts-expect-error
  url.template("a{?b}", { c: 1 });
  // @ts-expect-error
  url.path(undefined);
});

test("a query takes an interface", () => {
  interface Filter {
    ids?: number[];
  }
  const filter: Filter = {};
  blank.query(filter).form(filter);
  // @ts-expect-error
  blank.query({ a: Symbol() });
});
