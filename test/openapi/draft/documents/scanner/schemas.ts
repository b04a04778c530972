import * as z from "zod";
import { file, integer } from "./schema-builders.js";

/** An integer that is read as a `bigint` when it is too large for a `number`. */
export type Int64 = number | bigint;
export const Int64: z.ZodType<Int64, Int64> = z.union([
  z.number().refine(Number.isInteger, "expected an integer"),
  z.bigint(),
]);

export interface Scan {
  bytes: Int64;
}
export const Scan: z.ZodType<Scan, Scan> = z.lazy(() => z.looseObject({ bytes: Int64 }));

export interface ScanBody {
  overlay?: Blob | undefined;
  pages?: number[] | undefined;
}
export const ScanBody: z.ZodType<ScanBody, ScanBody> = z.lazy(() =>
  z.looseObject({ overlay: file.optional(), pages: z.array(integer).optional() }),
);
