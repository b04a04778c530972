import {
  clientRegistry,
  dynamic,
  endpoint,
  nextLink,
  paginate,
  RestClient,
  RestInterface,
  retry,
  type UrlBuilder,
} from "restface";
import { findDrift } from "restface/openapi";
import { fakeApi } from "restface/testing";
import { client, middleware } from "./sdk.cjs";

class Users extends RestInterface {}

new Users(client);
new Users(client.todos());
new RestClient({ baseUrl: "https://api.example.com", middleware: [middleware] });
dynamic(client);
endpoint(client, "GET todos", (request) => request.receiveText(200));
clientRegistry<{ todos: typeof client }>().add("todos", () => client);
findDrift("openapi.yaml", [client.todos().get(1)]);
client
  .request()
  .use(retry())
  .url((url: UrlBuilder) => url.template("{id}", { id: 1 }));

const todos = paginate(client.todos().page(), { items: (page) => page, next: nextLink() });
for await (const todo of todos) todo.title satisfies string;

fakeApi().on(client.todos().get(1)).reply(200, { id: 1, title: "" });
// @ts-expect-error: the request's declarations are seen through the other copy
fakeApi().on(client.todos().get(1)).reply(200, { id: "1", title: "" });
