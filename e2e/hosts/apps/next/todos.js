import { fetchTransport } from "restface";
import { TodoClient } from "todo-sdk";
import { origin } from "./checks.mjs";

export function todos(init, middleware = []) {
  return new TodoClient({ baseUrl: origin, transport: init && fetchTransport({ init }), middleware }).todos();
}
