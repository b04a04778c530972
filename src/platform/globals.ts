import { nodeModule } from "./node-modules.js";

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
