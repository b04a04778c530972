import * as z from "zod";

/** Every client gets this timeout, and checks a single todo with this schema. */
export const timeout = 30_000;
export const Todo = z.looseObject({ id: z.number(), userId: z.number(), title: z.string(), completed: z.boolean() });

/** The first id of a list that holds 64-bit ids. */
export const firstLongId = 1_234_567_890_123_456_789n;

export function todoText(id: number | bigint | string): string {
  return `{"userId":1,"id":${id},"title":"water the plants on the balcony before noon","completed":false}`;
}

/** How many todos make a list of about this size. */
export function countFor(megabytes: number, hasLongIds: boolean): number {
  return Math.round((megabytes * 1e6) / (todoText(hasLongIds ? firstLongId : 10_000).length + 1));
}
