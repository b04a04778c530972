// Reads the folder of an SDK.
import { type Dirent, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { RestError, refuse } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";
import { recordPath } from "../openapi/update/record.js";
import { decodeText } from "../platform/text-decoding.js";

/** The files as they were when they were first read. Their texts have no BOM, and line feeds for line ends. */
export class Folder {
  readonly path: string;
  readonly #bytes = new Map<string, Buffer | undefined>();

  constructor(path: string) {
    this.path = path;
  }

  /** Undefined if there is no such file. */
  read(path: string): string | undefined {
    try {
      if (!this.#bytes.has(path)) this.#bytes.set(path, this.#bytesOf(path));
      const bytes = this.#bytes.get(path);
      return bytes && decodeText(bytes).replaceAll("\r\n", "\n");
    } catch (cause) {
      throw new RestError("usage", `${join(this.path, path)} cannot be read: ${reasonOf(cause)}`, { cause });
    }
  }

  /** A file's new text, with the BOM and the line ends that it had. */
  inItsForm(path: string, text: string): string {
    const bytes = this.#bytes.get(path);
    const withLineEnds = bytes?.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text;
    return bytes?.[0] === 0xef ? `\ufeff${withLineEnds}` : withLineEnds;
  }

  /** Throws if another program has written to one of the files since it was read, or has made one. */
  checkUnchanged(paths: Iterable<string>): void {
    for (const path of paths) {
      const [before, now] = [this.#bytes.get(path), this.#bytesOf(path)];
      if (before && now ? !before.equals(now) : before !== now)
        refuse(`${join(this.path, path)} changed while the command ran, so nothing was written. Run it again`);
    }
  }

  /** Its files and links, but for installed packages, hidden folders and other SDKs. */
  list(): { path: string; isLink: boolean }[] {
    const below = (start: string): { path: string; isLink: boolean }[] => {
      const entries = entriesOf(join(this.path, start)).filter(({ name }) => !/^(\.|node_modules$)/.test(name));
      if (start && entries.some(({ name }) => name === recordPath)) return [];
      return entries.flatMap((entry) => {
        const path = start + entry.name;
        return entry.isDirectory() ? below(`${path}/`) : { path, isLink: entry.isSymbolicLink() };
      });
    };
    return below("").sort((one, other) => (one.path < other.path ? -1 : 1));
  }

  #bytesOf(path: string): Buffer | undefined {
    const isFolder = statSync(this.path, { throwIfNoEntry: false })?.isDirectory();
    const whole = join(this.path, path);
    return isFolder && statSync(whole, { throwIfNoEntry: false })?.isFile() ? readFileSync(whole) : undefined;
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (cause) {
    throw new RestError("usage", `${folder} cannot be listed: ${reasonOf(cause)}`, { cause });
  }
}
