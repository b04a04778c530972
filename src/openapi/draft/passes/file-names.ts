import { fileName, Names } from "../code/names.js";
import type { Resource, Sdk } from "../model.js";
import { oddnessOf } from "./steps.js";

/** Node takes about a millisecond to load a module, whatever it holds. So a large draft has fewer and longer files. */
const maxSmallDraft = 150;
const maxOperationsInFile = 100;

/** Puts each resource into a file, which a collection shares with its items. Returns what it has decided, by key. */
export function nameFiles({ root, resources }: Sdk, kept: ReadonlyMap<string, string>): Map<string, string> {
  const given = new Map<string, string>();
  const isLarge = resources.length > maxSmallDraft;

  function placeChildren({ children, location }: Resource, holdsAll: boolean): void {
    const keptFiles = children.flatMap(({ key, methodName }) => {
      const file = kept.get(`file ${key}`);
      return file ? [[methodName, file] as const] : [];
    });
    const files = new Map(keptFiles);
    const names = new Names(["shared", "unused", ...files.values()]);
    for (const child of children.toSorted((a, b) => oddnessOf(a.step) - oddnessOf(b.step))) {
      const { key, methodName } = child;
      child.location = location;
      if (!holdsAll) {
        const file = files.get(methodName) ?? names.claim(fileName(methodName));
        const fits = isLarge && operationCountOf(child) <= maxOperationsInFile;
        files.set(methodName, file);
        child.location = `${location}/${file}`;
        given.set(`file ${key}`, file).set(`below ${key}`, kept.get(`below ${key}`) ?? (fits ? "file" : "folder"));
      }
      placeChildren(child, holdsAll || given.get(`below ${key}`) === "file");
    }
  }
  placeChildren(root, false);
  return given;
}

function operationCountOf({ methods, children }: Resource): number {
  return children.reduce((count, child) => count + operationCountOf(child), methods.length);
}
