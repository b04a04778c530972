import * as z from "zod";

// The values that the SDK hands out. `codecs.ts` has how S3 writes them.

/** Why S3 rejected a request. `code` is a word such as `NoSuchKey` or `SlowDown`. */
export const Problem = z.object({
  code: z.string(),
  message: z.string().optional(),
  requestId: z.string().optional(),
});
export type Problem = z.infer<typeof Problem>;

/** A bucket in the account's list. */
export const Bucket = z.object({ name: z.string(), created: z.date() });
export type Bucket = z.infer<typeof Bucket>;

/** The receipt for an object or a part. */
export const Stored = z.object({ etag: z.string() });
export type Stored = z.infer<typeof Stored>;

const Version = Stored.extend({ size: z.int().nonnegative(), modified: z.date() });

/** An object in a bucket's list. */
export const ListedObject = Version.extend({ key: z.string() });
export type ListedObject = z.infer<typeof ListedObject>;

/** One page of a bucket's list. The last has no `continuationToken`. */
export const ObjectPage = z.object({
  objects: z.array(ListedObject),
  prefixes: z.array(z.string()),
  continuationToken: z.string().optional(),
});
export type ObjectPage = z.infer<typeof ObjectPage>;

/** All that is known of an object without reading it. */
export const ObjectInfo = Version.extend({
  contentType: z.string().optional(),
  contentEncoding: z.string().optional(),
  cacheControl: z.string().optional(),
  metadata: z.record(z.string(), z.string()),
});
export type ObjectInfo = z.infer<typeof ObjectInfo>;

/** A multipart upload that waits for its parts. */
export const StartedUpload = z.object({ uploadId: z.string() });
export type StartedUpload = z.infer<typeof StartedUpload>;
