import type { OpenApiDocument, Operation } from "../../document/model.js";
import type { Notes } from "../notes.js";

/** Whether a client takes it as a base URL anywhere. */
export function isHttpUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, username, password, host } = new URL(text);
  return (protocol === "http:" || protocol === "https:") && !username && !password && !host.includes("{");
}

/** Some documents start a URL with its host. */
export function withScheme(url: string): string {
  const lacksScheme = /^(\/\/|[\w-]+(\.[\w-]+)+(:\d+)?(\/|$))/.test(url);
  return lacksScheme ? url.replace(/^(\/\/)?/, "https://") : url;
}

/** The first server, if there is any. It is relative where the document does not say on which host the API is. */
export function baseUrlOf(
  { servers }: OpenApiDocument,
  operations: readonly Operation[],
  notes: Notes,
): string | undefined {
  const first = servers[0] ?? operations.find((operation) => operation.servers.length)?.servers[0];
  for (const operation of operations) {
    const [own] = operation.servers;
    if (own !== undefined && !operation.servers.some((server) => server === first))
      notes.add(operation, "it goes below baseUrl, and not to its own server");
  }
  const url = first && withScheme(first);
  if (!url || !isHttpUrl(url))
    notes.add({ place: "#/servers" }, "it gives no whole http(s) URL, so pass baseUrl to the client");
  return url;
}
