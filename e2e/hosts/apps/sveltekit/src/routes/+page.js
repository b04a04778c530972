import { fetchTransport } from "restface";
import { TodoClient } from "todo-sdk";

/** SvelteKit's own `fetch` calls the app's route directly, and records the response for the browser. */
export function load({ fetch, url }) {
  return new TodoClient({ baseUrl: url.origin, transport: fetchTransport({ fetch }) }).todos().get(1).fetchValue();
}
