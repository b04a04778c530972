import { isObject } from "../../../platform/kinds.js";
import { Cursor, type SourceFile } from "./cursor.js";
import type { DocumentFiles } from "./files.js";
import { maxNesting, tooDeep } from "./limits.js";

/** Finds what a `$ref` leads to. */
export class References {
  readonly #files: DocumentFiles;
  readonly #targets = new Map<SourceFile, Map<string, Cursor>>();
  readonly #anchors = new Map<SourceFile, Map<string, Cursor>>();
  readonly #made = new Map<string, Cursor>();

  constructor(files: DocumentFiles) {
    this.#files = files;
  }

  /** The object itself, or the end of its chain of references. */
  follow(start: Cursor): Cursor {
    const passed = new Set<unknown>();
    let cursor = start;
    while (typeof cursor.get("$ref") === "string") {
      if (passed.has(cursor.value)) throw start.error("its $ref leads in a circle, and never to a definition");
      if (passed.add(cursor.value).size > maxNesting) throw tooDeep(start.fullPlace);
      cursor = this.target(String(cursor.get("$ref")), cursor);
    }
    return cursor;
  }

  /** Takes one step, from the object at `from`. */
  target(reference: string, from: Cursor): Cursor {
    const known = this.#targets.get(from.file) ?? new Map<string, Cursor>();
    const target = known.get(reference) ?? this.#made.get(reference) ?? this.#find(reference, from);
    this.#targets.set(from.file, known.set(reference, target));
    return target;
  }

  /** Makes a reference that leads to `target` from any file. */
  to(target: Cursor): { $ref: string } {
    const $ref = `restface:${this.#made.size}`;
    this.#made.set($ref, target);
    return { $ref };
  }

  #find(reference: string, from: Cursor): Cursor {
    const [address = "", ...rest] = reference.split("#");
    const fragment = rest.join("#");
    const start = this.#resource(address, from);
    const isPointer = fragment === "" || fragment.startsWith("/");
    const target = isPointer ? descend(start, fragment) : this.#anchorsOf(start.file).get(`#${fragment}`);
    if (target?.value === undefined) throw from.error(`its $ref leads to ${reference}, which does not exist`);
    return target;
  }

  #resource(address: string, from: Cursor): Cursor {
    if (address === "") return Cursor.rootOf(from.file);
    const identified = this.#anchorsOf(from.file).get(address);
    if (identified) return identified;
    if (/^([a-z][a-z\d+.-]+:|[/\\]{2})/i.test(address)) {
      throw from.error(
        `it refers to ${address}, and nothing is fetched: save it beside the document, and refer to that`,
      );
    }
    return Cursor.rootOf(this.#files.referredTo(percentDecoded(address), from));
  }

  /** The schemas of a file that name themselves, by `$id` or by `#` and `$anchor`. */
  #anchorsOf(file: SourceFile): Map<string, Cursor> {
    const known = this.#anchors.get(file);
    if (known) return known;
    const anchors = new Map<string, Cursor>();
    const keys: string[] = [];
    function visit(value: unknown): void {
      if (!isObject(value)) return;
      const here = (): Cursor => keys.reduce((cursor, key) => cursor.at(key), Cursor.rootOf(file));
      if (typeof value.$anchor === "string") anchors.set(`#${value.$anchor}`, here());
      if (typeof value.$id === "string") anchors.set(value.$id, here());
      for (const key of Object.keys(value)) {
        keys.push(key);
        visit(value[key]);
        keys.pop();
      }
    }
    visit(file.root);
    this.#anchors.set(file, anchors);
    return anchors;
  }
}

function descend(start: Cursor, pointer: string): Cursor {
  let cursor = start;
  for (const step of pointer.split("/").slice(1)) {
    // Many documents leave a percent sign in a key unescaped.
    const [decoded = "", asWritten = ""] = [percentDecoded(step), step].map((key) =>
      key.replaceAll("~1", "/").replaceAll("~0", "~"),
    );
    cursor = cursor.at(cursor.get(decoded) === undefined ? asWritten : decoded);
  }
  return cursor;
}

/** Text that is not valid percent-encoding stays as it is. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
