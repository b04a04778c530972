import { refuse } from "../errors/rest-error.js";
import { namesPath } from "../openapi/update/names.js";
import { blankRecord, readRecord, recordPath, textOfRecord } from "../openapi/update/record.js";
import type { Arguments } from "./arguments.js";
import { Folder } from "./folder.js";
import { draftFrom, type Input } from "./inputs.js";
import { draftSummary, type Result } from "./summary.js";
import { writeFiles } from "./write-files.js";

/** What one draft has and another may lack. */
const varyingPlaces = /^(encoding|schema-builders|security|(resources|schemas)\/.*)\.ts$/;

export async function draft(command: Arguments, stdin: Input): Promise<Result> {
  const { out, name = "Api", only, typesOnly, force } = command;
  const folder = new Folder(out);
  const drafted = await draftFrom(command, stdin, blankRecord({ name, only, typesOnly }), folder);
  const base = new Map(drafted.record.base);
  if (hasOwnReadme(folder)) base.delete("README.md");
  const files = new Map(base).set(recordPath, textOfRecord({ ...drafted.record, base }));
  if (folder.read(namesPath) === undefined) files.set(namesPath, "{}\n");
  writeFiles(out, files, (existing) => {
    if (force || existing.length === 0) return;
    const shown = existing.slice(0, 3).join(", ") + (existing.length > 3 ? ` and ${existing.length - 3} more` : "");
    const advice = "Run restface update to keep your edits, or pass --force to overwrite, or another --out";
    refuse(`${out} already has ${shown}, so nothing was written. ${advice}`);
  });
  const leftovers = leftoversIn(folder).filter((path) => !files.has(path));
  return { text: draftSummary(drafted, { ...command, paths: [...files.keys()], leftovers }), exitCode: 0 };
}

/** True for a README that no draft wrote. */
function hasOwnReadme(folder: Folder): boolean {
  try {
    if (folder.read("README.md") === undefined) return false;
    return !readRecord(folder.read(recordPath) ?? "", recordPath).base.has("README.md");
  } catch {
    return true;
  }
}

function leftoversIn(folder: Folder): string[] {
  try {
    return folder.list().flatMap(({ path }) => (varyingPlaces.test(path) ? path : []));
  } catch {
    // The draft is written by now, so a folder that cannot be listed must not fail the command.
    return [];
  }
}
