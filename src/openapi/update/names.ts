// The names that an author chooses in restface.json.
import { refuse } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import { isRecord } from "../../platform/records.js";
import type { OpenApiDocument } from "../document/model.js";
import { type Draft, draftSdk } from "../draft/draft.js";
import type { DraftRecord } from "./record.js";
import type { Renames } from "./rename.js";

export const namesPath = "restface.json";

export interface RecordedDraft {
  readonly draft: Draft;
  readonly record: DraftRecord;
}

/** Drafts under the names that earlier drafts gave, and those in `namesText`, which is the text of restface.json. */
export function draftUnder(document: OpenApiDocument, earlier: DraftRecord, namesText = "{}"): RecordedDraft {
  const { settings } = earlier;
  const draftWith = (names: DraftRecord["names"]): Draft => draftSdk(document, { ...settings, names });
  let draft = draftWith(earlier.names);
  const { chosen, formerNames } = choicesIn(namesText, draft, earlier.formerNames);
  if ([...chosen].some(([key, name]) => draft.names.get(key) !== name))
    draft = draftWith(new Map([...earlier.names, ...chosen]));
  const record = { ...earlier, names: draft.names, formerNames, operations: operationsOf(draft), base: draft.files };
  return { draft, record };
}

function operationsOf({ model }: Draft): Map<string, string[]> {
  return new Map(
    Array.from(model.methods, ([key, { resource, variants, paging }]) => {
      const methods = [...variants, ...(paging ? [paging] : [])];
      return [key, [resource.className, ...methods.map(({ name }) => name)]];
    }),
  );
}

function isOperation(key: string): boolean {
  return /^[A-Z][A-Z-]* /.test(key);
}

function choicesIn(
  text: string,
  { names }: Draft,
  earlierNames: DraftRecord["formerNames"],
): { chosen: Map<string, string>; formerNames: Map<string, string> } {
  const [chosen, formerNames] = [new Map<string, string>(), new Map<string, string>()];
  const typeKeys = new Map(
    [...names].flatMap(([key, name]) => (/^\p{Lu}/u.test(name) && !isOperation(key) ? [[name, key]] : [])),
  );
  for (const [entry, name] of Object.entries(parse(text))) {
    const isKey = isOperation(entry) ? names.has(entry) : typeKeys.has(names.get(entry) ?? "");
    const key = isKey ? entry : (earlierNames.get(entry) ?? typeKeys.get(entry));
    if (key === undefined)
      refuse(
        `${namesPath}: "${entry}" is neither an operation, as "POST /batches" is, nor the name or place of a type`,
      );
    const [pattern, start] = isOperation(key)
      ? [/^[\p{L}_$][\p{L}\p{Mn}\p{Mc}\d_$]*$/u, "letter"]
      : [/^\p{Lu}[\p{L}\p{Mn}\p{Mc}\d_$]*$/u, "capital"];
    if (typeof name !== "string" || !pattern.test(name))
      refuse(`${namesPath}: the name for "${entry}" must be letters and digits, and start with a ${start}`);
    if (key !== entry) formerNames.set(entry, key);
    chosen.set(key, name);
  }
  return { chosen, formerNames };
}

function parse(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    refuse(`${namesPath} is not JSON: ${reasonOf(error)}`);
  }
  return isRecord(value) ? value : refuse(`${namesPath} must hold an object, such as { "POST /batches": "create" }`);
}

/** The types and methods that have other names in the later record. */
export function renamesBetween(earlier: DraftRecord, later: DraftRecord): Renames {
  const [types, methods] = [new Map<string, string>(), new Map<string, string>()];
  for (const [key, name] of earlier.names) {
    const laterName = later.names.get(key) ?? name;
    if (laterName === name) continue;
    if (!isOperation(key)) types.set(name, laterName);
    const [className, ...before] = earlier.operations.get(key) ?? [];
    // A sibling is the method's name with a suffix: `getAll`, `postEvents`.
    for (const method of before) methods.set(`${className}.${method}`, laterName + method.slice(name.length));
  }
  return { types, methods };
}
