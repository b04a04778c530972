import { SourceFile } from "../code/source-file.js";

const buildersPath = "schema-builders.ts";

/** What a draft's schemas need beyond zod's own builders. A draft gets those that it uses. */
const builders = {
  integer: `/** An integer of no stated size. Past 2^53 it arrives as a \`bigint\`, with every digit. */
export const integer: z.ZodType<number, number> = z.custom<number>(
  (value) => Number.isInteger(value) || typeof value === "bigint",
  "expected an integer",
);`,

  file: `/** A \`Blob\` or a \`File\`, of any realm or library. */
export const file: z.ZodType<Blob, Blob> = z.custom<Blob>(
  (value) => typeof value === "object" && value !== null && "arrayBuffer" in value,
  "expected a Blob",
);`,

  unlisted: `/** For an enum that is only sent. Its type lists the values, and one that the API has added since can be cast. */
export function unlisted(schema: z.ZodString | z.ZodNumber): z.ZodType<never, never> {
  return schema as z.ZodType as z.ZodType<never, never>;
}`,

  extended: `type Extended<Base, Shape extends z.ZodRawShape> = Omit<Base, keyof Shape> & z.output<z.ZodObject<Shape>>;

/** An object's schema with further fields, or with others in place of its own. */
export function extended<Base, Shape extends z.ZodRawShape>(
  base: z.ZodType<Base>,
  shape: Shape,
): z.ZodType<Extended<Base, Shape>, Extended<Base, Shape>> {
  let object: unknown = base;
  while (object instanceof z.ZodLazy) object = object.unwrap();
  const whole = object instanceof z.ZodObject ? object.extend(shape) : base.and(z.looseObject(shape));
  return whole as z.ZodType as z.ZodType<never, never>;
}`,

  tagged: `type Tagged<Branch extends z.ZodType> = z.ZodType<z.output<Branch>, z.output<Branch>>;

/**
 * A union whose \`field\` picks the branch. An object with a tag that the API has added since is checked by \`other\`, or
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
}`,
};

export function useBuilder(name: keyof typeof builders, file: SourceFile): string {
  return file.use(name, buildersPath);
}

/** The file with the builders that these files use, if they use any. */
export function builderFiles(users: readonly SourceFile[]): SourceFile[] {
  const used = new Set(users.flatMap((user) => user.importsFrom(buildersPath)));
  const file = new SourceFile(buildersPath);
  file.useAll("z", "zod");
  for (const [name, code] of Object.entries(builders)) if (used.has(name)) file.add(code);
  return used.size > 0 ? [file] : [];
}
