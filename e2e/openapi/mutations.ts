// Changes a document in one place at a time, and expects findDrift to name each change that breaks the draft.
import type { ApiRequest } from "restface";
import { findDrift } from "restface/openapi";
import { callsByOperation, isJson, sendCalls } from "./check-draft.js";
import { type Json, RawDocument } from "./raw-document.js";

export interface Mutated {
  readonly failures: string[];
  /** How many changes were found, by the depth of the field. */
  readonly foundByDepth: number[];
}

/** A field of a response, however deep. */
interface Field {
  readonly owner: Json;
  readonly name: string;
  readonly depth: number;
  /** A whole body in which the field has this value, or is absent. */
  readonly bodyWith: (value: unknown) => unknown;
}

/** Gives the changed fields of the owner, and a value that only the change allows. */
type Mutation = (field: Field, schema: Json) => { changes: Json; witness: unknown } | undefined;

const replacing = ({ owner, name }: Field, schema: Json): Json => ({
  properties: { ...owner.properties, [name]: schema },
});
const otherType = ({ type }: Json): [Json, unknown] =>
  type === "boolean" ? [{ type: "string" }, "text"] : [{ type: "boolean" }, true];

const mutations: Record<string, Mutation> = {
  optional: ({ owner, name }) => ({
    changes: { required: [owner.required ?? []].flat().filter((other: string) => other !== name) },
    witness: undefined,
  }),
  nullable: (field, schema) => ({ changes: replacing(field, { ...schema, nullable: true }), witness: null }),
  "new enum value": (field, schema) =>
    schema.enum && { changes: replacing(field, { ...schema, enum: [...schema.enum, "added"] }), witness: "added" },
  "changed type": (field, schema) => ({
    changes: replacing(field, otherType(schema)[0]),
    witness: otherType(schema)[1],
  }),
  "new branch": (field, schema) => ({
    changes: replacing(field, { anyOf: [schema, otherType(schema)[0]] }),
    witness: otherType(schema)[1],
  }),
};

/**
 * A change counts when ajv finds its witness valid under the changed document, and the draft rejects it. Each
 * depth gets the same number of tries.
 */
export async function mutate(path: string, folder: string, triesPerDepth: number): Promise<Mutated> {
  const document = new RawDocument(path);
  let text = "";
  const calls = await sendCalls(folder, () => ({
    status: 200,
    headers: { "content-type": "application/json" },
    body: text,
  }));
  async function reads(request: ApiRequest, body: unknown): Promise<boolean> {
    text = JSON.stringify(body);
    return (await request.tryFetch()).status !== "failed";
  }

  const seen = new Set<Json>();
  const cases = [...callsByOperation(document, calls)].flatMap(([operation, [call]]) => {
    const request = call?.request;
    const content = document.follow(operation.definition.responses?.[200])?.content ?? {};
    const [type = "", ...others] = Object.keys(content).filter(isJson);
    const schema = content[type]?.schema;
    if (!request || !schema || others.length > 0) return [];
    return fieldsOf(document, schema, seen).map((field) => ({ operation, request, schema, field }));
  });

  const result: Mutated = { failures: [], foundByDepth: [] };
  const kinds = Object.entries(mutations);
  for (const depth of new Set(cases.map(({ field }) => field.depth))) {
    const ofDepth = cases.filter(({ field }) => field.depth === depth);
    let tries = 0;
    // A prime step spreads the tries over the document, and over the kinds.
    for (let step = 0; step < Math.min(ofDepth.length * kinds.length, 200) && tries < triesPerDepth; step++) {
      const picked = ofDepth[(Math.floor(step / kinds.length) * 7919 + step) % ofDepth.length];
      const [kind, mutation] = kinds[(step + depth) % kinds.length] ?? [];
      if (!picked) continue;
      const { operation, request, schema, field } = picked;
      const { changes, witness } = mutation?.(field, document.follow(field.owner.properties[field.name])) ?? {};
      const body = changes && field.bodyWith(witness);
      if (body === undefined || (await reads(request, body))) continue;
      const before = Object.fromEntries(Object.keys(changes).map((key) => [key, field.owner[key]]));
      Object.assign(field.owner, changes);
      const changed = new RawDocument({ ...document.root, paths: pathsFor(document, operation.path) });
      if (changed.validator(schema, "response")(JSON.parse(JSON.stringify(body))) === undefined) {
        tries++;
        const drifts = await findDrift(changed.root, [request]);
        const isNamed = drifts.some((drift) => drift.kind === "response" && drift.message.includes(field.name));
        if (isNamed) result.foundByDepth[depth] = (result.foundByDepth[depth] ?? 0) + 1;
        else
          result.failures.push(
            `${operation.method} ${operation.path}: missed "${kind}" of ${field.name} at depth ${depth}, and gave ${JSON.stringify(drifts)}`,
          );
      }
      Object.assign(field.owner, before);
    }
  }
  return result;
}

/** The one path, which loads faster, unless something refers into another. */
function pathsFor({ root, refersToPaths }: RawDocument, path: string): Json {
  return refersToPaths ? root.paths : { [path]: root.paths[path] };
}

/** The fields of the schemas that are not yet `seen`, outermost first. */
function fieldsOf(document: RawDocument, root: Json, seen: Set<Json>): Field[] {
  const fields: Field[] = [];
  type Within = (value: unknown) => unknown;
  const queue: [schema: Json, depth: number, within: Within, whole?: Json][] = [[root, 1, (value) => value]];
  for (const [entry, depth, within, whole = entry] of queue) {
    const schema = document.follow(entry);
    if (typeof schema !== "object" || schema === null || seen.has(schema)) continue;
    seen.add(schema);
    for (const member of schema.allOf ?? []) queue.push([member, depth, within, whole]);
    for (const branch of [...(schema.oneOf ?? []), ...(schema.anyOf ?? [])]) queue.push([branch, depth, within]);
    if (schema.items) queue.push([schema.items, depth, (value) => within([value])]);
    if (schema.additionalProperties)
      queue.push([schema.additionalProperties, depth + 1, (value) => within({ key: value })]);
    for (const [name, property] of Object.entries(schema.properties ?? {})) {
      const bodyWith: Within = (value) => {
        const least = document.samples(whole, "response").at(-1);
        return typeof least === "object" ? within({ ...least, [name]: value }) : undefined;
      };
      if (document.follow(property)?.writeOnly) continue;
      fields.push({ owner: schema, name, depth, bodyWith });
      queue.push([property, depth + 1, bodyWith]);
    }
  }
  return fields;
}
