import type { ApiRequest } from "restface";
import type { ChatClient } from "./client.js";

// biome-ignore lint/suspicious/noExplicitAny: each request has declarations of its own
type AnyRequest = ApiRequest<any>;

/**
 * A request for every operation, and a second with its optional inputs. Building them sends nothing. `findDrift` checks
 * them against a document.
 */
export default function calls(client: ChatClient): AnyRequest[] {
  return [
    client.replies().post({ prompt: "string" }),
    client.replies().post({ prompt: "string", stream: true }),
    client.replies().postEvents({ prompt: "string" }),
  ];
}
