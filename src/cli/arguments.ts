import { parseArgs } from "node:util";
import { refuse } from "../errors/rest-error.js";
import { maxHarBytes } from "../har/read-har.js";
import { maxDocumentBytes, maxNesting } from "../openapi/document/source/limits.js";

export interface Arguments {
  readonly command: "draft" | "update";
  /** A file, or `-`. */
  readonly source: string;
  readonly out: string;
  readonly name: string | undefined;
  readonly only: readonly string[];
  /** HAR files. */
  readonly traffic: readonly string[];
  readonly typesOnly: boolean;
  readonly force: boolean;
  readonly dryRun: boolean;
  readonly base: string | undefined;
}

export const help = `Usage: restface draft DOC --out DIR [--name Api] [--only PATTERN] [--types-only] [--traffic FILE] [--force]
       restface update DOC --out DIR [--only PATTERN] [--traffic FILE] [--dry-run] [--base OLD]

draft writes an SDK from an OpenAPI document, as code for you to keep and edit.
update merges a new version of the document into that SDK, and keeps your edits.

  DOC             A file, or - for standard input: OpenAPI 3.0 to 3.2 or Swagger 2.0, in JSON or YAML.
                  A $ref may lead to a file in or below its folder. Nothing is fetched.
  --out DIR       The folder to write. It is made if need be.
  --name Api      The client is <Name>Client. The default is Api.
  --only PATTERN  Keeps the matching operations, and only the schemas that they need. It may be repeated.
                  PATTERN is a tag (issues), or a path with all below it (/repos). * stands for any text.
                  update keeps the draft's patterns, unless you give others.
  --types-only    Drafts types and no schemas. Nothing is checked at run time, and the SDK needs no zod.
  --traffic FILE  Corrects the types by the calls in a HAR file. It may be repeated. update keeps what was learned.
  --force         Overwrites the files that the draft has too. Other files in DIR always stay.
  --dry-run       Reports what update would do, and writes nothing.
  --base OLD      For a DIR without a record: a folder with its draft as it was before your edits.
  -h, --help      Shows this text.

draft writes all of these or none, and then lists what it could not express:

  index.ts        Exports the client, and the schemas with their types.
  client.ts       The client: new ApiClient(config, credentials).
  resources/      An interface for each path: client.repos(owner, repo).issues().get({ state: "open" }).
  schemas.ts      The zod schemas. A large API has them in schemas/.
  encoding.ts     The styles of parameters and forms that need a function, if there are any.
  calls.ts        A sample request for every operation, for findDrift from restface/openapi.
  README.md       For the SDK's users. One of your own stays as it is.
  restface.json   Your names for methods and types, such as { "POST /batches": "create" }.
  restface.record What update needs. Commit it.

A document may have ${maxDocumentBytes / 2 ** 20} MiB, and nest ${maxNesting} levels deep. A HAR file may have ${maxHarBytes / 2 ** 20} MiB.
The exit code is 1 when nothing could be written, 2 when the arguments are wrong, and 3 when there are conflicts.

Example: restface draft openapi.yaml --out src/shop --name Shop --only orders
`;

const options = {
  out: { type: "string" },
  name: { type: "string" },
  only: { type: "string", multiple: true },
  "types-only": { type: "boolean" },
  traffic: { type: "string", multiple: true },
  force: { type: "boolean" },
  "dry-run": { type: "boolean" },
  base: { type: "string" },
  help: { type: "boolean", short: "h" },
} as const;

/** Node's own messages for these advise on things that the command has no use for. */
function checkOptionWords(words: readonly string[]): void {
  const { tokens } = parseArgs({ args: [...words], options, strict: false, tokens: true });
  const types = new Map(Object.entries(options).map(([name, { type }]) => [name, type]));
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    if (!types.has(name)) refuse(`${rawName} is not an option: there are --${[...types.keys()].join(", --")}`);
    const lacksValue = value === undefined || (!inlineValue && /^-./.test(value));
    if (types.get(name) === "string" && lacksValue) refuse(`${rawName} needs a value`);
  }
}

export function parseArguments(words: readonly string[]): Arguments | "help" {
  checkOptionWords(words);
  const { values, positionals } = parseArgs({ args: [...words], allowPositionals: true, options });
  const {
    out,
    only = [],
    traffic = [],
    "types-only": typesOnly = false,
    force = false,
    "dry-run": dryRun = false,
    base,
  } = values;
  // The draft adds this suffix itself.
  const name = values.name?.replace(/(?<=.)(Client|[ _-]client)$/, "");
  const [command, source, surplus] = positionals;
  if (values.help || command === "help") return "help";
  if (command !== "draft" && command !== "update")
    refuse(
      command
        ? `${command} is not a command: there are draft and update`
        : "the command is missing: restface draft DOC --out DIR",
    );
  if (!source) refuse(`${command} needs a document: a file, or - for standard input`);
  if (surplus !== undefined)
    refuse(`${command} takes one document, so ${surplus} is one too many. Put a pattern with * in quotes`);
  if (!out) refuse(`${command} needs --out DIR, the folder to write`);
  if (command === "update" && force) refuse("--force is for draft: update never overwrites an edit");
  if (command === "draft" && (dryRun || base !== undefined)) refuse("--dry-run and --base are for update");
  if (name !== undefined && !/^\p{L}[\p{L}\d _-]*$/u.test(name))
    refuse("--name must be letters and digits, and start with a letter");
  if (name !== undefined && /^rest[ _-]*$/i.test(name))
    refuse("--name cannot be Rest, as RestClient is the class that the client extends");
  if (only.includes("")) refuse("--only needs a tag or a path");
  return { command, source, out, name, only, traffic, typesOnly, force, dryRun, base };
}
