import type { TestContext } from "node:test";
import { RestClient } from "restface";
import { nodeTransport } from "restface/node";
import { identity } from "./programs.js";

/** A client on a transport that is closed when the test ends. The timeout leaves room for a loaded machine. */
export function clientOf(context: TestContext, baseUrl: string, options: Parameters<typeof nodeTransport>[0] = {}) {
  const transport = nodeTransport({ tls: { ca: identity.cert }, ...options });
  context.after(() => transport.close());
  return new RestClient({ baseUrl, transport, timeout: 120_000 });
}
