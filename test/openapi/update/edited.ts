import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format } from "prettier";
import { expect } from "vitest";
import {
  answering,
  content,
  documentOf,
  drafted,
  filesIn,
  integer,
  listOf,
  object,
  ref,
  restface,
  taking,
  text,
} from "../draft/drafted.js";

const id = { name: "id", in: "path", required: true, schema: integer };

/** A new copy of a small document's parts, after `change` has had its way with them. */
export function shop(change = (_) => {}) {
  const status = { type: "string", enum: ["new", "sold"] };
  const parts = {
    paths: {
      "/pets": {
        get: {
          ...answering(listOf(ref("Pet"))),
          summary: "List pets",
          parameters: [{ name: "q", in: "query", schema: text }],
        },
        post: { ...taking(ref("Pet")), summary: "Add a pet" },
      },
      "/pets/{id}": {
        parameters: [id],
        get: { summary: "Read a pet", responses: { 200: content(ref("Pet")), 404: content(ref("Problem")) } },
        delete: { responses: { 204: { description: "" } } },
      },
      "/stores": { get: answering(ref("Store")) },
    },
    schemas: {
      Pet: object({ id: integer, name: { ...text, description: "What it is called." }, status, "x-tag": text }, [
        "id",
        "name",
        "status",
      ]),
      Store: object({ city: text, address: object({ street: text }) }),
      Problem: object({ message: text }),
      Spare: object({ unused: text }),
    },
  };
  const copy = JSON.parse(JSON.stringify(parts));
  change(copy);
  return copy;
}

/** A draft in a folder, with what its author can do to it. `complaints()` compiles it as it is by then. */
export async function sdkOf(parts = shop(), ...options) {
  const { folder } = await drafted(parts, ...options);
  return sdkIn(folder);
}

export function sdkIn(folder) {
  const read = (path) => readFileSync(join(folder, path), "utf8");
  const write = (path, content) => writeFileSync(join(folder, path), content);
  return {
    folder,
    read,
    write,
    files: () => filesIn(folder),
    edit(path, from, to) {
      const edited = read(path).replace(from, to);
      expect(edited, `${path} has ${from}`).not.toBe(read(path));
      write(path, edited);
    },
    /** Adds a member at the end of a class. */
    addTo(path, className, member) {
      this.edit(path, new RegExp(`(class ${className} .*?\\n)}\\n`, "s"), `$1\n  ${member}\n}\n`);
    },
    async format(style = {}) {
      for (const [path, content] of Object.entries(filesIn(folder))) {
        if (path.endsWith(".record")) continue;
        write(path, await format(content, { filepath: path, singleQuote: true, semi: false, ...style }));
      }
    },
    update: (parts, ...options) =>
      restface(["update", "-", "--out", folder, ...options], JSON.stringify(documentOf(parts))),
  };
}

/** Resolves every conflict for the new draft. */
export function takeTheirs(sdk) {
  for (const [path, content] of Object.entries(sdk.files()))
    sdk.write(path, content.replace(/^<{7} .*\n[\s\S]*?^={7}\n([\s\S]*?)^>{7} .*\n/gm, "$1"));
}
