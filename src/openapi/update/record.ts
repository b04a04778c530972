// What `draft` leaves for `update`. This is a stored format: every later release must read each version of it.
import { gunzipSync, gzipSync } from "node:zlib";
import { refuse } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import { isRecord } from "../../platform/records.js";
import type { Traffic } from "../traffic/learn.js";
import type { Files } from "./module.js";

/** No formatter, compiler or linter takes a file with this extension. */
export const recordPath = "restface.record";

export interface Settings {
  readonly name: string;
  readonly only: readonly string[];
  readonly typesOnly: boolean;
}

export interface DraftRecord {
  readonly settings: Settings;
  /** Every name that a draft gave, by its key. */
  readonly names: ReadonlyMap<string, string>;
  /** The key of each type that `restface.json` calls by a name that it no longer has. */
  readonly formerNames: ReadonlyMap<string, string>;
  /** For each operation, its class and then its methods. */
  readonly operations: ReadonlyMap<string, readonly string[]>;
  /** What recordings showed of the server. */
  readonly traffic: Traffic;
  /** The files as they were drafted. */
  readonly base: Files;
}

/** What a folder has before its first draft. */
export function blankRecord(settings: Settings): DraftRecord {
  return { settings, names: new Map(), formerNames: new Map(), operations: new Map(), traffic: {}, base: new Map() };
}

const version = 1;
const maxBaseBytes = 2 ** 29 - 32;

/** The base is compressed, which also keeps it from a search and replace in the folder. */
export function textOfRecord({ settings, names, formerNames, operations, traffic, base }: DraftRecord): string {
  const compressed = gzipSync(JSON.stringify([...base]), { level: 9 });
  // This byte names the operating system (RFC 1952, 2.3.1).
  compressed[9] = 255;
  const fields = {
    about: "restface update needs this file. Commit it, and do not edit it.",
    version,
    settings,
    names: Object.fromEntries(names),
    formerNames: Object.fromEntries(formerNames),
    operations: Object.fromEntries(Array.from(operations, ([key, methods]) => [key, methods.join(" ")])),
    traffic,
    base: compressed.toString("base64").match(/.{1,4000}/g),
  };
  // A document's paths may have characters that would hide or reorder text in a review.
  const escaped = (text: string): string =>
    text.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `${JSON.stringify(fields, undefined, 2).replace(/[\x7f-\x9f\p{Cf}\u2028\u2029]/gu, escaped)}\n`;
}

/** `path` names the file in an error. */
export function readRecord(text: string, path: string): DraftRecord {
  const damaged = (reason: string): never => refuse(`${path} is damaged: ${reason}. Restore it from version control`);
  function attempt<Value>(read: () => Value): Value {
    try {
      return read();
    } catch (error) {
      return damaged(reasonOf(error));
    }
  }
  const fields: unknown = attempt(() => JSON.parse(text));
  if (!isRecord(fields) || typeof fields.version !== "number") return damaged("it has no version");
  if (fields.version > version) refuse(`${path} was written by a later release of restface. Install that release`);
  const textsAt = (name: string): Map<string, string> => {
    const entries = isRecord(fields[name]) ? Object.entries(fields[name]) : damaged(`it has no ${name}`);
    return new Map(
      entries.map(([key, value]) => [key, typeof value === "string" ? value : damaged(`${key} is no text`)]),
    );
  };
  const { name, only, typesOnly } = isRecord(fields.settings) ? fields.settings : damaged("it has no settings");
  if (typeof name !== "string" || !Array.isArray(only)) return damaged("its settings are incomplete");
  const chunks = Array.isArray(fields.base) ? fields.base : damaged("it has no base");
  const base = attempt(() => {
    const json = gunzipSync(Buffer.from(chunks.join(""), "base64"), { maxOutputLength: maxBaseBytes });
    return new Map<string, string>(JSON.parse(json.toString()));
  });
  return {
    settings: { name, only: only.map(String), typesOnly: typesOnly === true },
    names: textsAt("names"),
    formerNames: textsAt("formerNames"),
    operations: new Map(Array.from(textsAt("operations"), ([key, methods]) => [key, methods.split(" ")])),
    traffic: isRecord(fields.traffic) ? (fields.traffic as Traffic) : damaged("it has no traffic"),
    base,
  };
}
