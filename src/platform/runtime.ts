let browser: boolean | undefined;

/** Only a browser drops forbidden headers. Globals such as `window` also exist in Deno and under jsdom. */
export function isBrowser(): boolean {
  browser ??= "Request" in globalThis && !new Request("http://a", { headers: { cookie: "a" } }).headers.has("cookie");
  return browser;
}

export function isWorkerd(): boolean {
  return "FixedLengthStream" in globalThis;
}

interface NodeModules {
  crypto: typeof import("node:crypto");
  async_hooks: typeof import("node:async_hooks");
  diagnostics_channel: typeof import("node:diagnostics_channel");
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

/** Where Node keeps the web's classes. Jest's jsdom hides them from the global scope, but not these modules. */
const homes = {
  ReadableStream: "stream/web",
  TextDecoder: "util",
  TextEncoder: "util",
} as const;

/** A class of the web platform, if this runtime has it. Look it up when it is needed, never while a module loads. */
export function webClass<Name extends keyof typeof homes>(name: Name): (typeof globalThis)[Name] | undefined {
  return globalThis[name] ?? nodeModule(homes[name])?.[name];
}
