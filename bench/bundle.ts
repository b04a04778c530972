import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

export interface Bundle {
  readonly gzippedBytes: number;
  /** The minified bytes that each file adds, largest first. */
  readonly files: readonly [path: string, bytes: number][];
}

export const coreProgram = 'export { RestClient, RestInterface } from "restface";';

/** Bundles a program for a browser. */
export async function bundle(contents: string): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL("..", import.meta.url)) },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    target: "es2022",
    // The project's own tsconfig would lead to the source, not to what users get.
    tsconfigRaw: {},
    write: false,
    metafile: true,
  });
  const files = Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .map(([path, { bytesInOutput }]): [string, number] => [path, bytesInOutput])
    .filter(([, bytes]) => bytes);
  return {
    gzippedBytes: gzipSync(outputFiles.map(({ text }) => text).join(""), { level: 9 }).length,
    files: files.sort((a, b) => b[1] - a[1]),
  };
}
