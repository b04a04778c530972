// Runs Metro's bundle in a context that has the language, timers and a console, and no more of the web than Hermes has.
import { readFileSync } from "node:fs";
import { createContext, runInContext } from "node:vm";
import { nativeModules } from "./native-modules.mjs";

let listener;
const modules = nativeModules((...event) => listener(...event));

const context = createContext({
  RN$Bridgeless: true,
  __turboModuleProxy: (name) => modules[name],
  nativeModuleProxy: {},
  nativeLoggingHook: (message) => console.error(message),
  // Its timers are numbers, with no unref().
  setTimeout: (...parameters) => Number(setTimeout(...parameters)),
  clearTimeout,
  setImmediate: (callback) => queueMicrotask(callback),
  queueMicrotask,
  performance: { now: () => performance.now() },
  // Hermes has these two.
  atob,
  btoa,
  device: {
    onEvent: (callback) => (listener = callback),
    report: (results) => console.log(JSON.stringify(results)),
  },
});
runInContext(
  "for (const name of ['SharedArrayBuffer', 'FinalizationRegistry', 'WebAssembly']) delete this[name]",
  context,
);
runInContext(readFileSync("bundle.js", "utf8"), context, { filename: "bundle.js" });
