import type { OpenApiDocument, Operation } from "../../document/model.js";
import type { Notes } from "../notes.js";

/** Whether a client takes it as a base URL anywhere. */
export function isHttpUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, host } = new URL(text);
  return (protocol === "http:" || protocol === "https:") && !host.includes("{");
}

/** Some documents start a URL with its host, and some have a password in it, which must not reach the code. */
export function cleanUrl(url: string): string {
  const lacksScheme = /^(\/\/|[\w-]+(\.[\w-]+)+(:\d+)?(\/|$))/.test(url);
  return (lacksScheme ? url.replace(/^(\/\/)?/, "https://") : url).replace(/^(\w+:\/\/)[^/?#]*@/, "$1");
}

/** The document's first server. That of an operation counts only if every operation has it. */
export function baseUrlOf(
  { servers }: OpenApiDocument,
  operations: readonly Operation[],
  notes: Notes,
): string | undefined {
  const isOfAll = (server: string): boolean => operations.every((operation) => operation.servers.includes(server));
  const shared = [...servers, ...(operations[0]?.servers ?? [])].find(isOfAll);
  const first = shared ?? servers[0];
  for (const operation of operations) {
    if (operation.servers.length && !operation.servers.some((server) => server === first)) {
      notes.add(operation, "it goes below baseUrl, and not to its own server");
    }
  }
  const url = first && cleanUrl(first);
  if (!url || !isHttpUrl(url)) {
    notes.add({ place: "#/servers" }, "it gives no whole http(s) URL, so pass baseUrl to the client");
  }
  return url;
}
