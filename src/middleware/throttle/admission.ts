import type { HttpRequest } from "../../http/http-request.js";
import { isPromise } from "../../platform/kinds.js";
import { isWorkerd } from "../../platform/runtime.js";
import type { Gate, Passage } from "./gate.js";
import { RequestQueue } from "./request-queue.js";

/** A request that may start now, with a token that is good. */
interface Admission {
  readonly request: HttpRequest;
  readonly passages: readonly Passage[];
}

/**
 * Requests with the same gates and the same source of tokens form a lane, of which only the first waits at a gate. It
 * holds nothing while it waits there, or for a token. So it blocks neither another tenant nor its own login request.
 * A lane is here for as long as it has a first request.
 */
const lanes = /* @__PURE__ */ new Map<object | undefined, Map<string, RequestQueue>>();

/** A token may expire before every turn, as when the login itself uses up the limit. The request then goes as it is. */
const maxRenewals = 2;

/** Waits until all the gates are open at once, and passes them together. Otherwise one's limit would lapse in another's queue. */
export async function admit(request: HttpRequest, gates: readonly Gate[]): Promise<Admission> {
  // workerd can drop a request at any point, and its lane would never move again.
  if (isWorkerd()) return passTogether(request, gates);
  const { reauthorize } = request;
  const ofSource = lanes.get(reauthorize) ?? new Map<string, RequestQueue>();
  const key = gates.map(({ id }) => id).join();
  const occupied = ofSource.get(key);
  const lane = occupied ?? new RequestQueue();
  if (occupied) await lane.wait(request);
  else lanes.set(reauthorize, ofSource.set(key, lane));
  try {
    return await passTogether(request, gates);
  } finally {
    if (lane.isEmpty) ofSource.delete(key);
    if (!ofSource.size) lanes.delete(reauthorize);
    lane.wakeFirst();
  }
}

async function passTogether(given: HttpRequest, gates: readonly Gate[]): Promise<Admission> {
  let request = given;
  let renewals = 0;
  for (;;) {
    // A limiter's permit cannot be given back, so it comes last.
    const closed = gates.find((gate) => !gate.hasRoom) ?? gates.find((gate) => gate.lacksPermit);
    if (closed) {
      await closed.opening(request);
      continue;
    }
    const authorized = renewals < maxRenewals && request.reauthorize ? request.reauthorize(request) : request;
    if (!isPromise(authorized)) return { request: authorized, passages: gates.map((gate) => gate.pass()) };
    renewals++;
    request = await authorized;
  }
}
