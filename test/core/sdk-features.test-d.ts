import { anyBody, nextPage, paginate, poll, RestClient, type RestError, type ValidationIssue } from "restface";
import { fakeApi } from "restface/testing";
import { expectTypeOf, test } from "vitest";
import * as z from "zod";

const Job = z.discriminatedUnion("state", [
  z.object({ state: z.literal("running") }),
  z.object({ state: z.literal("done"), url: z.string() }),
]);
type Job = z.infer<typeof Job>;
const Problem = z.object({ field: z.string() });

const client = new RestClient({
  baseUrl: "http://api.test",
  onMismatch: (error) => expectTypeOf(error.issues).toEqualTypeOf<readonly ValidationIssue[]>(),
  toError: (error) => (error.code === "status" ? new Error(error.requestId) : undefined),
});
const request = client
  .request()
  .receive(Job)
  .asJson(200, "2xx")
  .receive(Problem)
  .orText()
  .asJson(422)
  .receiveWith(anyBody(), "default")
  .onMismatch("warn")
  .retries(1);

test("a success beside its class, an error with orText() and anyBody() for the rest", async () => {
  expectTypeOf(await request.fetchValue()).toEqualTypeOf<Job>();
  const outcome = await request.fetchResource();
  if (outcome.ok) expectTypeOf(outcome.value).toEqualTypeOf<Job>();
  outcome.match({
    200: (job) => expectTypeOf(job).toEqualTypeOf<Job>(),
    "2xx": (job) => expectTypeOf(job).toEqualTypeOf<Job>(),
    422: (problem) => expectTypeOf(problem).toEqualTypeOf<{ field: string } | string>(),
    default: (body) => expectTypeOf(body).toBeUnknown(),
  });
  const route = fakeApi().on(request).reply(201, { state: "running" }).reply(422, "<html>").reply(500, { any: 1 });
  // @ts-expect-error: 201 is a job
  route.reply(201, { any: 1 });
});

test("isStatusError narrows to the outcomes that are not ok", () => {
  const error: unknown = undefined;
  if (!request.isStatusError(error)) return;
  expectTypeOf(error).toExtend<RestError>();
  expectTypeOf(error.outcome.status).toEqualTypeOf<422 | "default">();
  if (error.outcome.status === 422) expectTypeOf(error.outcome.value).toEqualTypeOf<{ field: string } | string>();
  expectTypeOf(error.outcome.match({ 422: () => 1 }, () => 2)).toBeNumber();
});

test("poll resolves to the value, narrowed by a guard", async () => {
  expectTypeOf(await poll(request, { until: async (job) => job.state === "done" })).toEqualTypeOf<Job>();
  expectTypeOf((await poll(request, { until: (job) => job.state === "done" })).url).toBeString();
});

test("nextPage's hasMore gets the page's type", () => {
  const next = (page: Job) => [page];
  paginate(request, { items: next, next: nextPage("page", { hasMore: (page) => page.state === "running" }) });
});
