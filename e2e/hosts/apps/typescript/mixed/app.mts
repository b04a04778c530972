import { dynamic, endpoint, nextLink, paginate, RestClient, RestInterface } from "restface";
import { fakeApi } from "restface/testing";
import { client, middleware } from "./sdk.cjs";

class Users extends RestInterface {}

new Users(client);
new Users(client.todos());
new RestClient({ baseUrl: "https://api.example.com", middleware: [middleware] });
dynamic(client);
endpoint(client, "GET todos", (request) => request.receiveText(200));
paginate(client.todos().page(), { items: (page) => page, next: nextLink() });
fakeApi().on(client.todos().get(1)).reply(200, { id: 1, title: "" });
