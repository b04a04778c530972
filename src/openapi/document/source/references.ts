import { isObject } from "../../../platform/kinds.js";
import { Cursor, type SourceFile } from "./cursor.js";
import type { DocumentFiles } from "./files.js";
import { maxNesting, tooDeep } from "./limits.js";

/** Finds what a `$ref` leads to. */
export class References {
  readonly #files: DocumentFiles;
  /** By the value of the schema with the nearest `$id`, or else of the file, and then by the reference. */
  readonly #targets = new Map<unknown, Map<string, Cursor>>();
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
    const scope = identifiedAround(from)[0]?.value ?? from.file;
    const known = this.#targets.get(scope) ?? new Map<string, Cursor>();
    const target = known.get(reference) ?? this.#made.get(reference) ?? this.#find(reference, from);
    this.#targets.set(scope, known.set(reference, target));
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
    const isPointer = fragment === "" || fragment.startsWith("/");
    const inside = (start: Cursor): Cursor | undefined => {
      const anchors = isPointer ? undefined : this.#anchorsOf(start.file);
      if (!anchors) return descend(start, fragment);
      return anchors.get(`${uriOf("", start)}#${fragment}`) ?? anchors.get(`#${fragment}`);
    };
    // Authors who give a schema an `$id` still write `#/components/…` inside it, and mean the file.
    const starts =
      address === "" ? [...identifiedAround(from), Cursor.rootOf(from.file)] : [this.#resource(address, from)];
    const target = starts.map(inside).find((cursor) => cursor?.value !== undefined);
    if (!target) throw from.error(`its $ref leads to ${reference}, which does not exist`);
    return target;
  }

  #resource(address: string, from: Cursor): Cursor {
    const anchors = this.#anchorsOf(from.file);
    const identified = anchors.get(uriOf(address, from)) ?? anchors.get(address);
    if (identified) return identified;
    if (/^([a-z][a-z\d+.-]+:|[/\\]{2})/i.test(address)) {
      throw from.error(
        `it refers to ${address}, and nothing is fetched: save it beside the document, and refer to that`,
      );
    }
    return Cursor.rootOf(this.#files.referredTo(percentDecoded(address), from));
  }

  /** The schemas of a file that name themselves, by `$id` or by `#` and `$anchor`: as written, and as a whole URI. */
  #anchorsOf(file: SourceFile): Map<string, Cursor> {
    const known = this.#anchors.get(file);
    if (known) return known;
    const anchors = new Map<string, Cursor>();
    const keys: string[] = [];
    function visit(value: unknown): void {
      if (!isObject(value)) return;
      const here = (): Cursor => keys.reduce((cursor, key) => cursor.at(key), Cursor.rootOf(file));
      const { $id, $anchor } = value;
      if (typeof $anchor === "string")
        anchors.set(`#${$anchor}`, here()).set(`${uriOf("", here())}#${$anchor}`, here());
      if (typeof $id === "string") anchors.set($id, here());
      if (isAddress($id)) anchors.set(uriOf("", here()), here());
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

/** In older drafts of JSON Schema, an `$id` that starts with `#` is an anchor. */
function isAddress(id: unknown): id is string {
  return typeof id === "string" && !id.startsWith("#");
}

/** The schemas with an `$id` that a value is or lies in, the nearest first. */
function identifiedAround(start: Cursor): Cursor[] {
  const found: Cursor[] = [];
  for (let cursor: Cursor | undefined = start; cursor; cursor = cursor.parent) {
    if (isAddress(cursor.get("$id"))) found.push(cursor);
  }
  return found;
}

/** An address as it counts from the `$id`s around it (JSON Schema 2020-12, 8.2.1). It only serves as a key. */
function uriOf(address: string, from: Cursor): string {
  const steps = [address, ...identifiedAround(from).map((cursor) => String(cursor.get("$id")))];
  const resolve = (base: string, step: string): string =>
    URL.canParse(step, base) ? new URL(step, base).href : step || base;
  return steps.reduceRight(resolve, "file:///").replace(/#$/, "");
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
