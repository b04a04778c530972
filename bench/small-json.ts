// Each client fetches one todo and checks it by the same schema. It loads its library itself, so no other is in its process.
import type { RestClientConfig } from "restface";
import { bareDispatch, withTimeout } from "./bare.js";
import { Todo, timeout } from "./todo.js";

type GetTodo = (id: number) => Promise<{ id: number } | undefined>;

async function restface(config: RestClientConfig): Promise<GetTodo> {
  const { TodoClient } = await import("./sdk.js");
  const client = new TodoClient({ ...config, timeout });
  return async (id) => {
    const [, outcome] = await client.todos(id).get().fetch();
    return outcome.match({ 200: (todo) => todo, 404: () => undefined, unexpected: () => undefined });
  };
}

export const smallJson = {
  async "bare dispatch"(baseUrl) {
    const get = await bareDispatch(baseUrl);
    return async (id) => Todo.parse(await get(`/todos/${id}`));
  },
  async "restface, nodeTransport"(baseUrl) {
    const { nodeTransport } = await import("restface/node");
    return restface({ baseUrl, transport: nodeTransport() });
  },
  async "restface, nodeTransport, retry, bearer"(baseUrl) {
    const { nodeTransport } = await import("restface/node");
    const { bearer, retry } = await import("restface");
    const token = async () => ({ token: "0123456789abcdef0123456789abcdef", expiresAt: Date.now() + 3_600_000 });
    return restface({ baseUrl, transport: nodeTransport(), middleware: [retry(), bearer(token)] });
  },
  "restface, default transport": (baseUrl) => restface({ baseUrl }),
  async "restface, fetchTransport"(baseUrl) {
    const { fetchTransport } = await import("restface");
    return restface({ baseUrl, transport: fetchTransport() });
  },
  async ky(prefixUrl) {
    const client = (await import("ky")).default.create({ prefixUrl, timeout, retry: 0 });
    return async (id) => Todo.parse(await client.get(`todos/${id}`).json());
  },
  async got(prefixUrl) {
    const client = (await import("got")).got.extend({ prefixUrl, timeout: { request: timeout }, retry: { limit: 0 } });
    return async (id) => Todo.parse(await client.get(`todos/${id}`).json());
  },
  async axios(baseURL) {
    const client = (await import("axios")).default.create({ baseURL, timeout, proxy: false });
    return async (id) => Todo.parse((await client.get(`todos/${id}`)).data);
  },
  async ofetch(baseURL) {
    const client = (await import("ofetch")).ofetch.create({ baseURL, timeout, retry: false });
    return async (id) => Todo.parse(await client(`todos/${id}`));
  },
  async wretch(baseUrl) {
    const client = (await import("wretch")).default(baseUrl);
    return async (id) =>
      Todo.parse(await withTimeout((signal) => client.options({ signal }).get(`/todos/${id}`).json()));
  },
  async "ts-rest"(baseUrl) {
    const { initClient, initContract } = await import("@ts-rest/core");
    const contract = initContract().router({ todo: { method: "GET", path: "/todos/:id", responses: { 200: Todo } } });
    const client = initClient(contract, { baseUrl });
    const get = (id: number) =>
      withTimeout((signal) => client.todo({ params: { id: `${id}` }, fetchOptions: { signal } }));
    return async (id) => Todo.parse((await get(id)).body);
  },
  async "openapi-fetch"(baseUrl) {
    type Operation = { parameters: { path: { id: number } }; responses: { 200: { content: { "*/*": unknown } } } };
    const client = (await import("openapi-fetch")).default<{ "/todos/{id}": { get: Operation } }>({ baseUrl });
    const get = (id: number) =>
      withTimeout((signal) => client.GET("/todos/{id}", { params: { path: { id } }, signal }));
    return async (id) => Todo.parse((await get(id)).data);
  },
} satisfies Record<string, (baseUrl: string) => Promise<GetTodo>>;

export const peers = ["ky", "got", "axios", "ofetch", "wretch", "ts-rest", "openapi-fetch"] as const;
