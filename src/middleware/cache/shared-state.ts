import { CacheEntries } from "./cache-entries.js";
import type { CacheStore } from "./cache-store.js";
import { Generations } from "./generations.js";
import { GuardedStore } from "./guarded-store.js";
import type { Answer } from "./server-answer.js";
import { SharedRequests } from "./shared-requests.js";

/** What all the caches on one store have in common, so that one heeds what another could not write. */
export interface SharedState {
  readonly store: GuardedStore;
  readonly generations: Generations;
  readonly entries: CacheEntries;
  readonly requests: SharedRequests<Answer>;
}

const states = /* @__PURE__ */ new WeakMap<CacheStore, SharedState>();

export function sharedStateOf(given: CacheStore): SharedState {
  const known = states.get(given);
  if (known) return known;
  const store = new GuardedStore(given);
  const generations = new Generations(store);
  const entries = new CacheEntries(store, generations);
  const state = { store, generations, entries, requests: new SharedRequests<Answer>() };
  states.set(given, state);
  return state;
}
