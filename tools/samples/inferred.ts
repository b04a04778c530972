// All that an SDK might export with an inferred type. Each such type must be one that its declarations can name.
import * as restface from "restface";
import { bson } from "restface/bson";
import { cache, memoryStore } from "restface/cache";
import { cookies, loadCookies, saveCookies } from "restface/cookies";
import { fileTokenStore, nodeTransport, saveTo } from "restface/node";
import { findDrift } from "restface/openapi";
import { tracing } from "restface/otel";
import { redisTokenStore } from "restface/redis";
import { fakeApi, recorder } from "restface/testing";
import { standardSignature, webhook } from "restface/webhooks";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import * as z from "zod";

const Todo = z.looseObject({ id: z.number() });

export class Client extends restface.RestClient {}
export const client = new Client({ baseUrl: "https://api.test" });

export const request = client.request().receive(Todo).asJson(200).receiveNoContent("4xx");
export const receiver = client.request().receive(Todo);
export const pair = request.fetch();
export const outcome = request.fetchResource();
export const attempt = request.tryFetch();
export const response = request.fetchResponse();
export const value = request.fetchValue();
export const awaited = async () => await request.fetchResource();
export const narrowed = async () => {
  const result = await request.tryFetch();
  return result.ok ? undefined : result;
};
export const rest = async () => (await request.fetchResource()).match({ 200: (todo) => todo.id }, (other) => other);
export const generic = <Value>(schema: restface.Schema<Value>) => client.request().receive(schema).asJson(200);
export const genericValue = <Value>(schema: restface.Schema<Value>) => generic(schema).fetchValue();
export const withProblem = <Declared>(given: restface.ApiRequest<Declared>) => given.header("a", "b").fetchResource();
export const anyValue = <Declared>(given: restface.ApiRequest<Declared>) => given.fetchValue();
export const anyAttempt = <Declared>(given: restface.ApiRequest<Declared>) => given.tryFetch();
export const settings = ({ headers, query }: restface.RestClientConfig) => ({ headers, query });
export const failure = (error: restface.RestError) => (error.code === "status" ? error : undefined);
export const caught = (error: unknown) => (restface.isRestError(error) ? error : undefined);
export const mismatch = (error: restface.RestError) => (error.code === "validation" ? error : undefined);
export const rejected = (error: unknown) => (request.isStatusError(error) ? error : undefined);
export const onMismatch = (config: restface.RestClientConfig) => config.onMismatch;
export const undescribed = client.request().receiveWith(restface.anyBody(), "default");
export const polled = restface.poll(request, { until: () => true });
export const issues = (error: restface.RestError) => (error.code === "validation" ? error.issues : []);

export const streams = client
  .request()
  .receiveWith(restface.events(), 200)
  .receiveWith(restface.events(Todo), 201)
  .receiveWith(restface.jsonLines(Todo), 202)
  .receiveWith(saveTo({ directory: "." }), 203)
  .receive()
  .as([xml(), yaml(), bson()], 400);
export const named = client.request().receiveWith(restface.namedEvents({ added: Todo }), 200);
export const headersOnly = client.request().receiveHeaders(z.object({ etag: z.string() }), 200);
export const withHeaders = receiver.withHeaders(z.object({ etag: z.string() })).asJson(200);
export const orText = receiver.orText().asJson(200);
export const key = request.toJSON();
export const drift = findDrift("openapi.yaml", [request]);
export const tokenFile = fileTokenStore("tokens.json");
export const storedTokens = tokenFile.get();
export const redisTokens = (redis: Parameters<typeof redisTokenStore>[0]) => redisTokenStore(redis, "tokens");
export const saved = saveTo({ path: "a" });

const list = client.request().receive(z.array(Todo)).asJson(200);
export const pages = restface.paginate(list, { items: (page) => page, next: restface.nextLink() });
export const wholePages = pages.pages();
export const steps = pages.steps();
export const resumed = pages.with({});
export const pagers = [restface.nextLink(), restface.nextPage("page"), restface.nextOffset("offset")] as const;
export const plain = restface.endpoint(client, "GET todos/{id}{?q}", (given) => given.receive(Todo).asJson(200));
export const path = restface.dynamic(client);
export const registry = restface.clientRegistry<{ main: Client }>();
export const config = restface.parseConfig({});

export const middleware = [restface.retry(), restface.bearer("a"), restface.compress(), cache(), cookies(), tracing()];
export const own = { name: "own", handle: (request, next) => next(request) } satisfies restface.Middleware;
export const parts = ({ body, call }: restface.HttpRequest) => ({ body, call });
export const format = {
  ...restface.json(),
  deserialize: (body) => body.text(),
} satisfies restface.Serializer;
export const store = memoryStore();
export const jars = { saveCookies, loadCookies };
export const transports = [nodeTransport(), restface.fetchTransport()] as const;
export const signature = standardSignature("a");
export const hook = webhook(Todo, signature);

export const api = fakeApi();
export const route = api.on("GET", "/todos").reply(200);
export const typedRoute = api.on(request).reply(200, { id: 1 });
export const recording = recorder();
export const har = recording.har();
export const entries = har.log.entries;
export const calls = api.calls;
