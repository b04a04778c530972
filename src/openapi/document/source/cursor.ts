import { RestError } from "../../../errors/rest-error.js";
import { isObject } from "../../../platform/kinds.js";
import { isRecord } from "../../../platform/records.js";
import { pointerStep } from "./limits.js";

/** A part of a document. */
export interface Placed {
  /** A JSON pointer, such as `#/paths/~1pets/get`. For another file than the first, its name comes before the `#`. */
  readonly place: string;
}

/** Something in a document that was passed over, and why. */
export interface Note extends Placed {
  readonly message: string;
}

/** One file of a document. */
export interface SourceFile {
  /** What error messages call it. */
  readonly name: string;
  /** What places call it: its path from the document's folder, or nothing for the first file. */
  readonly label: string;
  /** Its real path, if it came from a disk. */
  readonly path: string | undefined;
  readonly root: unknown;
}

/** A value in a file, with the way to it. Reading a field of the wrong type gives nothing, as an absent one does. */
export class Cursor {
  constructor(
    readonly file: SourceFile,
    readonly value: unknown = undefined,
    readonly pointer = "",
    readonly key = "",
    readonly parent: Cursor | undefined = undefined,
  ) {}

  static rootOf(file: SourceFile): Cursor {
    return new Cursor(file, file.root);
  }

  get place(): string {
    return `${this.file.label}#${this.pointer}`;
  }

  /** False for `null` too, which is what YAML makes of a key with nothing after it. */
  get exists(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  get(key: string): unknown {
    return isObject(this.value) && Object.hasOwn(this.value, key) ? this.value[key] : undefined;
  }

  at(key: string): Cursor {
    return new Cursor(this.file, this.get(key), `${this.pointer}/${pointerStep(key)}`, key, this);
  }

  /** A number counts, as YAML makes one of `name: 2024`. */
  text(key: string): string | undefined {
    const value = this.get(key);
    return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
  }

  flag(key: string): boolean {
    return this.get(key) === true;
  }

  texts(key: string): string[] {
    const value = this.get(key);
    return Array.isArray(value) ? value.filter((item) => !isObject(item) && item !== null).map(String) : [];
  }

  /** The items of the list at `key`. Anything else than a list is an error there. */
  items(key: string): Cursor[] {
    if (this.get(key) === undefined) return [];
    const list = this.at(key);
    if (!list.exists) return [];
    if (!Array.isArray(list.value)) throw list.error(`it must be a list, and is ${describeKind(list.value)}`);
    return list.value.map((_, index) => list.at(String(index)));
  }

  /** The fields of this object, or of the one at `key`. Anything else than an object is an error. */
  fields(key?: string): Cursor[] {
    if (key !== undefined) return this.get(key) === undefined ? [] : this.at(key).fields();
    // PHP writes an empty object as an empty list.
    if (!this.exists || (Array.isArray(this.value) && this.value.length === 0)) return [];
    return Object.keys(this.record()).map((name) => this.at(name));
  }

  record(): Record<string, unknown> {
    if (!isRecord(this.value)) throw this.error(`it must be an object, and is ${describeKind(this.value)}`);
    return this.value;
  }

  /** The file and the pointer, for an error message. */
  get fullPlace(): string {
    return this.pointer ? `${this.file.name}#${this.pointer}` : this.file.name;
  }

  error(cause: string): RestError {
    return new RestError("usage", `${this.fullPlace}: ${cause}`);
  }
}

function describeKind(value: unknown): string {
  if (value === null || value === undefined) return "empty";
  if (Array.isArray(value)) return "a list";
  return isObject(value) ? "an object" : `a ${typeof value}`;
}
