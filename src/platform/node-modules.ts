interface NodeModules {
  stream: typeof import("node:stream");
  "stream/web": Partial<typeof globalThis>;
  timers: typeof import("node:timers");
  util: Partial<typeof globalThis>;
  v8: typeof import("node:v8");
  zlib: typeof import("node:zlib");
}

/** A module of Node, if this runtime has it. Unlike an import, it is nothing that a bundler would look for. */
export function nodeModule<Id extends keyof NodeModules>(id: Id): NodeModules[Id] | undefined {
  try {
    return globalThis.process?.getBuiltinModule?.(id) as NodeModules[Id] | undefined;
  } catch {
    // The edge runtime of Next.js has the function only as a stub that throws.
    return undefined;
  }
}
