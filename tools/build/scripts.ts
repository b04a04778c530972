import { writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { build, type ChunkingContext, type CodeSplittingGroup, type OutputChunk, type Plugin } from "rolldown";
import { isExternal, packageOf } from "./bundled-packages.js";
import { dist, type EntryPoints, src } from "./entry-points.js";
import { pureConstants } from "./pure-constants.js";

type Format = "esm" | "cjs";

const index = join(src, "index.ts");
const onNode = join(src, "transports/fetch/on-node.ts");
const offNode = join(src, "transports/fetch/off-node.ts");
const fallbacks = join(src, "platform/fallbacks.ts");
const noFallbacks = join(src, "platform/no-fallbacks.ts");

/** The entry points whose chunks may hold other packages. */
const tools = ["cli/main", "entries/openapi"];

/** Writes the JavaScript of one format. Returns the folders of the packages that were bundled into it. */
export async function writeScripts(format: Format, entryPoints: EntryPoints): Promise<string[]> {
  const extension = format === "esm" ? "js" : "cjs";
  const { output } = await build({
    input: { ...entryPoints, "on-node": onNode, "off-node": offNode },
    // For Node, rolldown gives CommonJS an `import.meta.url`.
    platform: format === "esm" ? "neutral" : "node",
    resolve: { mainFields: ["module", "main"] },
    checks: { bundlerTimings: false },
    onLog: (level, log, handle) => handle(level === "warn" ? "error" : level, log),
    tsconfig: false,
    preserveEntrySignatures: "strict",
    plugins: [leaveOutside(format), pureConstants],
    output: {
      format,
      dir: dist,
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `chunks/[name].${extension}`,
      codeSplitting: { groups: chunksOfMainEntry },
      sourcemap: true,
      comments: { jsdoc: false },
      minifyInternalExports: false,
      esModule: true,
      // Jest cannot run import() in CommonJS.
      dynamicImportInCjs: false,
    },
  });
  if (format === "esm") writeFileSync(join(dist, "on-node-unless-bundled.js"), onNodeUnlessBundled);
  if (format === "esm") await writeFallbacks();
  return bundledPackages(output.filter((file) => file.type === "chunk"));
}

/** Built apart, as the chunks import them, and a chunk in common would make a cycle. CommonJS has them inline. */
async function writeFallbacks(): Promise<void> {
  await build({
    input: [fallbacks, noFallbacks],
    platform: "neutral",
    tsconfig: false,
    output: { dir: dist, sourcemap: true, comments: { jsdoc: false } },
  });
}

/** Fails if an entry other than the tools loads one. */
function bundledPackages(chunks: OutputChunk[]): string[] {
  const packagesIn = ({ moduleIds }: OutputChunk): string[] => moduleIds.flatMap((file) => packageOf(file) ?? []);
  const loadedByApps = new Set(chunks.filter(({ isEntry, name }) => isEntry && !tools.includes(name)));
  for (const chunk of loadedByApps) {
    const [stray] = packagesIn(chunk);
    if (stray) throw new Error(`${chunk.fileName} imports ${stray}, which is neither a dependency nor a peer`);
    const imported = [...chunk.imports, ...chunk.dynamicImports];
    for (const next of chunks) if (imported.includes(next.fileName)) loadedByApps.add(next);
  }
  return chunks.flatMap(packagesIn);
}

/**
 * Jest's jsdom environment resolves the `browser` condition, yet runs on Node and has no `fetch`. Only the `browser`
 * field tells it from a bundler, and that field acts on a relative import, not on what a condition leads to.
 */
const onNodeUnlessBundled = `// A bundler for browsers takes off-node.js here, by the "browser" field of package.json.
export * from "./on-node.js";
`;

/** Keeps dependencies and peers out of the bundle, and keeps on-node and fallbacks files that package.json can swap. */
function leaveOutside(format: Format): Plugin {
  return {
    name: "leave-outside",
    resolveId(specifier, importer) {
      if (!importer) return null;
      if (isExternal(specifier)) return { id: specifier, external: true };
      const file = resolve(dirname(importer), specifier.replace(/\.js$/, ".ts"));
      if (file === fallbacks && format === "esm") return { id: "#fallbacks", external: true };
      if (file !== onNode) return null;
      if (format === "esm") return { id: "#on-node", external: true };
      // The tools that still take CommonJS may not know the `imports` field.
      return { id: join(src, "on-node.cjs"), external: "relative" };
    },
  };
}

/**
 * Node's time to import grows with the number of files, so all that the main entry reaches is in two. `base` is the
 * part that on-node and off-node use too, which keeps the files from importing each other in a cycle.
 */
const chunksOfMainEntry = [
  chunk("base", (isReachedFrom) => isReachedFrom(index) && (isReachedFrom(onNode) || isReachedFrom(offNode))),
  chunk("main", (isReachedFrom) => isReachedFrom(index)),
];

function chunk(name: string, holds: (isReachedFrom: (entry: string) => boolean) => boolean): CodeSplittingGroup {
  return {
    debugName: name,
    name: (file, context) => (holds((entry) => importsOf(entry, context).has(file)) ? name : null),
  };
}

/** All that a file imports, directly or not. */
function importsOf(file: string, context: ChunkingContext): Set<string> {
  const found = new Set(context.getModuleInfo(file)?.importedIds);
  for (const each of found) {
    for (const next of context.getModuleInfo(each)?.importedIds ?? []) found.add(next);
  }
  return found;
}
