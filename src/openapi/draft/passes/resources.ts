import { RestError } from "../../../errors/rest-error.js";
import type { Operation } from "../../document/model.js";
import type { Method, PathArgument, Resource, Step } from "../model.js";
import type { Reading } from "../notes.js";
import { type Passage, pathArgumentsOf } from "./path-arguments.js";
import { stemOf, stepsOf, wayTo } from "./steps.js";

/** Each step is a folder, and file systems limit the length of a path. */
const maxSteps = 32;

interface Branch extends Resource {
  readonly arguments: PathArgument[];
  readonly methods: Method[];
  readonly children: Branch[];
}

/** The tree of paths: its root, and all below it level by level. `methodOf` makes the method of an operation. */
export function resourcesOf(
  operations: readonly Operation[],
  methodOf: (operation: Operation, resource: Resource) => Method,
  reading: Reading,
): { root: Resource; resources: Resource[] } {
  const root = branchOf(undefined, { segments: [], key: "", placeholders: [] });
  const branches = new Map<string, { branch: Branch; passages: Passage[]; operations: Operation[] }>();
  for (const operation of operations) {
    let parent = root;
    for (const step of checkedStepsOf(operation)) {
      const key = `${parent.key}/${step.key}`;
      const entry = branches.get(key) ?? { branch: branchOf(parent, step), passages: [], operations: [] };
      if (!branches.has(key)) parent.children.push(entry.branch);
      branches.set(key, entry);
      entry.passages.push({ operation, step });
      parent = entry.branch;
    }
    branches.get(parent.key)?.operations.push(operation);
  }
  const resources = [...root.children];
  for (const resource of resources) {
    const { passages = [], operations: own = [] } = branches.get(resource.key) ?? {};
    resource.arguments.push(...pathArgumentsOf(resource.step, passages, reading));
    for (const operation of own) resource.methods.push(methodOf(operation, resource));
    for (const child of resource.children) resources.push(child);
  }
  return { root, resources };
}

function branchOf(parent: Resource | undefined, step: Step): Branch {
  return {
    key: parent ? `${parent.key}/${step.key}` : "",
    parent,
    step,
    stem: parent ? stemOf([...wayTo(parent).map((one) => one.step), step]) : "",
    arguments: [],
    methods: [],
    children: [],
    className: "",
    methodName: "",
    location: "resources",
  };
}

function checkedStepsOf({ template, place }: Operation): Step[] {
  const steps = stepsOf(template);
  if (steps.length <= maxSteps) return steps;
  const message = `${place.slice(0, 200)}: the path has more than the limit of ${maxSteps} fixed segments`;
  throw new RestError("limit", message);
}
