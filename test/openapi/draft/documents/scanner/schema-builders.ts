import * as z from "zod";

/** An integer of no stated size. Past 2^53 it arrives as a `bigint`, with every digit. */
export const integer: z.ZodType<number, number> = z.custom<number>(
  (value) => Number.isInteger(value) || typeof value === "bigint",
  "expected an integer",
);

/** A `Blob` or a `File`, of any realm or library. */
export const file: z.ZodType<Blob, Blob> = z.custom<Blob>(
  (value) => typeof value === "object" && value !== null && "arrayBuffer" in value,
  "expected a Blob",
);
