import type { ApiRequest } from "restface";
import type { LibraryClient } from "./client.js";

// biome-ignore lint/suspicious/noExplicitAny: each request has declarations of its own
type AnyRequest = ApiRequest<any>;

/**
 * A request for every operation, and a second with its optional inputs. Building them sends nothing. `findDrift` checks
 * them against a document.
 */
export default function calls(client: LibraryClient): AnyRequest[] {
  return [
    client.session().post(),
    client.books().get(),
    client.books().get({ pageToken: "string", shelves: ["string", "string"] }),
    client.books(1).patch({ title: "string" }),
    client.books(1).patch({
      title: "string",
      binding: "cloth",
      sequel: {
        title: "string",
        binding: "cloth",
        sequel: {
          title: "string",
          binding: "cloth",
          sequel: { title: "string", binding: "cloth", sequel: { title: "string" } },
        },
      },
    }),
  ];
}
