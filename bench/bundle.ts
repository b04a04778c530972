import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

export interface Bundle {
  readonly gzippedBytes: number;
  /** The files that add to it. */
  readonly paths: readonly string[];
}

export const coreProgram = 'export { RestClient, RestInterface } from "restface";';

/** Bundles a program for a browser. */
export async function bundle(
  contents: string,
  resolveDir = fileURLToPath(new URL("..", import.meta.url)),
): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir },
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
  const paths = Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput)
    .map(([path]) => path);
  return {
    gzippedBytes: gzipSync(outputFiles.map(({ text }) => text).join(""), { level: 9 }).length,
    paths,
  };
}
