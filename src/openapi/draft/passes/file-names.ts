import { fileName, Names } from "../code/names.js";
import type { Resource, Sdk } from "../model.js";
import { oddnessOf } from "./steps.js";

/** Node takes about a millisecond to load a module, whatever it holds. So a large draft has fewer and longer files. */
const maxSmallDraft = 150;
const minOperationsInFile = 12;
const maxOperationsInFile = 100;

/** Puts each resource into a file, which a collection shares with its items. Returns what it has decided, by key. */
export function nameFiles({ root, resources }: Sdk, kept: ReadonlyMap<string, string>): Map<string, string> {
  const given = new Map<string, string>();

  /** Whether a subtree goes into its parent's file, has a file of its own, or a file and a folder. */
  function layoutOf(parent: Resource, operationCount: number): "parent" | "file" | "folder" {
    if (resources.length <= maxSmallDraft || operationCount > maxOperationsInFile) return "folder";
    return operationCount < minOperationsInFile && parent !== root ? "parent" : "file";
  }

  function placeChildren(parent: Resource, holdsAll: boolean): void {
    const counts = new Map<string, number>();
    const files = new Map<string, string>();
    for (const child of parent.children) {
      const file = kept.get(`file ${child.key}`);
      if (file) files.set(child.methodName, file);
      counts.set(child.methodName, (counts.get(child.methodName) ?? 0) + operationCountOf(child));
    }
    const names = new Names(["shared", "unused", ...files.values()]);
    for (const child of parent.children.toSorted((a, b) => oddnessOf(a.step) - oddnessOf(b.step))) {
      const { key, methodName } = child;
      const layout = holdsAll ? "parent" : (kept.get(`layout ${key}`) ?? layoutOf(parent, counts.get(methodName) ?? 0));
      child.location = parent.location;
      if (!holdsAll) given.set(`layout ${key}`, layout);
      if (layout !== "parent") {
        const file = files.get(methodName) ?? names.claim(fileName(methodName));
        files.set(methodName, file);
        given.set(`file ${key}`, file);
        child.location += `/${file}`;
      }
      placeChildren(child, layout !== "folder");
    }
  }
  placeChildren(root, false);
  return given;
}

function operationCountOf({ methods, children }: Resource): number {
  return children.reduce((count, child) => count + operationCountOf(child), methods.length);
}
