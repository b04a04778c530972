// OpenTelemetry's instrumentation of undici appends its trace headers to those that a request already has, and two
// values of `traceparent` are invalid. It does so on undici's diagnostics channel, so that is where they are removed.
import { ignore } from "../platform/functions.js";
import { nodeModule } from "../platform/runtime.js";

const channelName = "undici:request:create";

/** The trace headers of our requests in flight, by the value of the first. Unsampled requests may have the same. */
const inFlight = /* @__PURE__ */ new Map<string, { readonly names: readonly string[]; count: number }>();

/** Until the returned function is called, the request with these headers is sent with no other value for them. */
export function keepTraceHeadersSingle(injected: Readonly<Record<string, string>>): () => void {
  const [id] = Object.values(injected);
  if (id === undefined || !subscribeLast()) return ignore;
  const requests = inFlight.get(id) ?? { names: Object.keys(injected).map((name) => name.toLowerCase()), count: 0 };
  inFlight.set(id, requests);
  requests.count++;
  return () => {
    if (--requests.count === 0) inFlight.delete(id);
  };
}

/** Subscribers run in the order in which they came, and the instrumentation can be enabled at any time. */
function subscribeLast(): boolean {
  const channels = nodeModule("diagnostics_channel");
  if (!channels?.hasSubscribers(channelName)) return false;
  channels.unsubscribe(channelName, removeRepeats);
  channels.subscribe(channelName, removeRepeats);
  return true;
}

function removeRepeats(message: unknown): void {
  // undici documents this message. Its headers are a flat list of names and values.
  const { headers } = (message as { request: { headers: string[] | string } }).request;
  if (!Array.isArray(headers)) return;
  const ours = headers.map((value) => inFlight.get(value)).find(Boolean);
  for (const name of ours?.names ?? []) {
    const places = headers.flatMap((text, index) => (index % 2 === 0 && text.toLowerCase() === name ? [index] : []));
    for (const index of places.slice(1).reverse()) headers.splice(index, 2);
  }
}
