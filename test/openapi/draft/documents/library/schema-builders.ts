import * as z from "zod";

/** An integer of no stated size. Past 2^53 it arrives as a `bigint`, with every digit. */
export const integer: z.ZodType<number, number> = z.custom<number>(
  (value) => Number.isInteger(value) || typeof value === "bigint",
  "expected an integer",
);

/** For an enum that is only sent. Its type lists the values, and one that the API has added since can be cast. */
export function unlisted(schema: z.ZodString | z.ZodNumber): z.ZodType<never, never> {
  return schema as z.ZodType as z.ZodType<never, never>;
}

type Tagged<Branch extends z.ZodType> = z.ZodType<z.output<Branch>, z.output<Branch>>;

/**
 * A union whose `field` picks the branch. An object with a tag that the API has added since is checked by `other`, or
 * not at all if there is none. A value with no tag may fit any of them.
 */
export function tagged<Branches extends Record<string, z.ZodType>, Other extends z.ZodType = never>(
  field: string,
  branches: Branches,
  other?: Other,
): Tagged<Branches[keyof Branches] | Other> {
  const anyBranch = z.union([...new Set(Object.values(branches)), ...(other ? [other] : [])]);
  const branchOf = (tag: unknown) => {
    if (typeof tag !== "string") return anyBranch;
    return Object.hasOwn(branches, tag) ? branches[tag] : other;
  };
  const union = z.custom<never>().check((payload) => {
    const input: unknown = payload.value;
    const result = branchOf(Object(input)[field])?.safeParse(input);
    if (result?.success) payload.value = result.data as never;
    for (const issue of result?.error?.issues ?? []) payload.issues.push({ ...issue, input } as z.core.$ZodRawIssue);
  });
  // It lists its branches as zod's own unions do, so that restface can tell which fields are declared.
  const def = { ...union.def, options: anyBranch.options };
  return union.clone(def);
}
