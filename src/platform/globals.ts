/** Where Node keeps the web's classes. Jest's jsdom hides them from the global scope, but not these modules. */
const nodeModules = {
  ReadableStream: "stream/web",
  TextDecoder: "util",
  TextEncoder: "util",
} as const;

/** A class of the web platform, if this runtime has it. Look it up when it is needed, never while a module loads. */
export function webClass<Name extends keyof typeof nodeModules>(name: Name): (typeof globalThis)[Name] | undefined {
  if (globalThis[name]) return globalThis[name];
  const id: string = nodeModules[name];
  const module: Partial<typeof globalThis> | undefined = globalThis.process?.getBuiltinModule?.(id);
  return module?.[name];
}
