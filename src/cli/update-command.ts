import { join } from "node:path";
import { refuse } from "../errors/rest-error.js";
import { conflictLinesIn } from "../openapi/update/conflicts.js";
import { type Files, isTypeScript } from "../openapi/update/module.js";
import { blankRecord, type DraftRecord, readRecord, recordPath, textOfRecord } from "../openapi/update/record.js";
import { updateSdk } from "../openapi/update/update.js";
import type { Arguments } from "./arguments.js";
import { Folder } from "./folder.js";
import { draftFrom, type Input } from "./inputs.js";
import { type Result, textOfLines, updateSummary } from "./summary.js";
import { writeFiles } from "./write-files.js";

const conflictExitCode = 3;

export async function update(command: Arguments, stdin: Input): Promise<Result> {
  const folder = new Folder(command.out);
  const earlier = earlierRecord(folder, command);
  const settings = { ...earlier.settings, only: command.only.length ? command.only : earlier.settings.only };
  const drafted = await draftFrom(command, stdin, { ...earlier, settings }, folder);
  const { record } = drafted;
  const current = sourcesIn(folder, [...earlier.base.keys(), ...record.base.keys()]);
  const unresolved = conflictsIn(current);
  if (unresolved.length) {
    const heading = "Nothing was written, as these conflicts of an earlier update are not resolved yet:";
    return { text: textOfLines([heading, ...unresolved.map((place) => `  ${place}`)]), exitCode: conflictExitCode };
  }

  const isAuthors = (path: string): boolean => !isTypeScript(path) && current.has(path) && !earlier.base.has(path);
  const later = { ...record, base: new Map([...record.base].filter(([path]) => !isAuthors(path))) };
  const result = updateSdk(earlier, later, current);
  const files = new Map(Array.from(result.files, ([path, text]) => [path, text && folder.inItsForm(path, text)]));
  // Both are written anew for this, as another version of zlib may compress the same base to other bytes.
  const recordText = textOfRecord(later);
  if (command.base !== undefined || recordText !== textOfRecord(earlier))
    files.set(recordPath, folder.inItsForm(recordPath, recordText));
  if (files.size && !command.dryRun) writeFiles(command.out, files, () => folder.checkUnchanged(files.keys()));
  const conflicts = conflictsIn(result.files);
  const text = updateSummary(drafted, result, { ...command, current, conflicts });
  return { text, exitCode: conflicts.length ? conflictExitCode : 0 };
}

function earlierRecord(folder: Folder, { out, base, name, only, typesOnly }: Arguments): DraftRecord {
  const own = recordIn(folder);
  if (base !== undefined && own) refuse(`${out} has a record, so it needs no --base`);
  if (base !== undefined && folder.list().length === 0) refuse(`${out} is empty, so there is nothing to update`);
  const record = own ?? (base === undefined ? undefined : recordIn(new Folder(base)));
  if (record) {
    if ((name !== undefined && name !== record.settings.name) || (typesOnly && !record.settings.typesOnly))
      refuse("update keeps the --name and --types-only of the first draft. To change them, draft anew");
    return record;
  }
  if (base === undefined) refuse(noRecordMessage(out));
  const files = sourcesIn(new Folder(base), ["README.md"]);
  const [, draftedName] = /^export class (\S+)Client extends/m.exec(files.get("client.ts") ?? "") ?? [];
  if (draftedName === undefined) refuse(`${base} is not a draft: it has no client.ts with a client`);
  return { ...blankRecord({ name: name ?? draftedName, only, typesOnly }), base: files };
}

function recordIn(folder: Folder): DraftRecord | undefined {
  const text = folder.read(recordPath);
  return text === undefined ? undefined : readRecord(text, join(folder.path, recordPath));
}

function noRecordMessage(out: string): string {
  return `${out} has no ${recordPath}, so update cannot tell your edits from the draft. To start a record:
  - For a new SDK, or one that you have not edited: restface draft DOC --out ${out} --force
  - For an edited one, put the draft as it was before your edits into another folder, OLD. Take it from version
    control, or draft the old document again with the release that you used then. Then run, with any --only that
    the draft had: restface update DOC --out ${out} --base OLD`;
}

/** The TypeScript files, and those of the `drafted` paths that are there. */
function sourcesIn(folder: Folder, drafted: readonly string[]): Files {
  const files = new Map<string, string>();
  for (const { path, isLink } of folder.list()) {
    const isDrafted = drafted.some((one) => one === path || one.startsWith(`${path}/`));
    if (isLink && isDrafted) refuse(`${join(folder.path, path)} is a link, and nothing is written through one`);
    const text = !isLink && (isDrafted || isTypeScript(path)) ? folder.read(path) : undefined;
    if (text !== undefined) files.set(path, text);
  }
  return files;
}

function conflictsIn(files: ReadonlyMap<string, string | undefined>): string[] {
  return [...files].flatMap(([path, text = ""]) => conflictLinesIn(text).map((line) => `${path}:${line}`));
}
