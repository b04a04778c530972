import * as z from "zod";

// Every object is loose: a manifest holds whatever its author put in package.json, and registries add their own fields.

/** Why the registry rejected a request. */
export const Problem = z.looseObject({ error: z.string() });
export type Problem = z.infer<typeof Problem>;

/** The response to a change. Registries differ in what they say, so the status is what counts. */
export const Receipt = z.looseObject({ ok: z.union([z.string(), z.boolean()]).optional() });
export type Receipt = z.infer<typeof Receipt>;

/** The response to a login. */
export const Login = Receipt.extend({ token: z.string() });
export type Login = z.infer<typeof Login>;

/** Who a token belongs to. Some registries answer an anonymous request with no `username`, and others with a 401. */
export const Identity = z.looseObject({ username: z.string().optional() });
export type Identity = z.infer<typeof Identity>;

/** The version that each tag stands for. */
export const DistTags = z.record(z.string(), z.string());
export type DistTags = z.infer<typeof DistTags>;

/** Where a version's tarball is, and its hashes. Old versions have only `shasum`, a SHA-1 in hex. */
export const Dist = z.looseObject({ tarball: z.string(), shasum: z.string(), integrity: z.string().optional() });
export type Dist = z.infer<typeof Dist>;

/** A package.json. */
export const Manifest = z.looseObject({
  name: z.string(),
  version: z.string(),
  description: z.string().optional(),
  dependencies: z.record(z.string(), z.string()).optional(),
});
export type Manifest = z.infer<typeof Manifest>;

/** A published version. */
export const Version = Manifest.extend({ dist: Dist });
export type Version = z.infer<typeof Version>;

const Versions = z.looseObject({ name: z.string(), "dist-tags": DistTags, versions: z.record(z.string(), Version) });

/** All that the registry knows of a package. */
export const Packument = Versions.extend({ readme: z.string().optional(), time: z.record(z.string(), z.string()) });
export type Packument = z.infer<typeof Packument>;

/** Only what an installer needs. A registry that cannot abbreviate sends the whole document, without `modified`. */
export const AbbreviatedPackument = Versions.extend({ modified: z.string().optional() });
export type AbbreviatedPackument = z.infer<typeof AbbreviatedPackument>;

/** A package that a search found. */
export const SearchResult = z.looseObject({
  package: z.looseObject({ name: z.string(), description: z.string().optional() }),
});
export type SearchResult = z.infer<typeof SearchResult>;

/** One page of a search. Some registries count all matches in `total`, and others only this page's. */
export const SearchPage = z.looseObject({ objects: z.array(SearchResult), total: z.number() });
export type SearchPage = z.infer<typeof SearchPage>;
