import * as z from "zod";
import { integer, tagged, unlisted } from "./schema-builders.js";

export interface Book {
  id: number;
  /** As on the title page. */
  title: string;
  binding?: "cloth" | "paper" | (string & {}) | null | undefined;
  sequel?: Book | null | undefined;
}
export const Book: z.ZodType<Book, Book> = z.lazy(() =>
  z.looseObject({ id: integer, title: z.string(), binding: z.string().nullish(), sequel: Book.nullish() }),
);

export interface BookInput {
  /** As on the title page. */
  title: string;
  binding?: "cloth" | "paper" | (string & {}) | null | undefined;
  sequel?: BookInput | null | undefined;
}
export const BookInput: z.ZodType<BookInput, BookInput> = z.lazy(() =>
  z.looseObject({ title: z.string(), binding: z.string().nullish(), sequel: BookInput.nullish() }),
);

export type ChangeBookBody = JsonPatchOperation[];
export const ChangeBookBody: z.ZodType<ChangeBookBody, ChangeBookBody> = z.lazy(() => z.array(JsonPatchOperation));

export interface ClosedError {
  opens?: DateTime | null | undefined;
}
export const ClosedError: z.ZodType<ClosedError, ClosedError> = z.lazy(() =>
  z.looseObject({ opens: DateTime.nullish() }),
);

/** A date and time as the server wrote it, with any offset: `2024-05-01T09:30:00+02:00`. */
export type DateTime = string;
export const DateTime: z.ZodType<DateTime, DateTime> = z.string();

/** Any `number`. A whole one past 2^53 is read as a `bigint`, and becomes a `number` here. */
export type JsonNumber = number;
export const JsonNumber: z.ZodType<JsonNumber, JsonNumber> = z.preprocess(
  (value: number) => (typeof value === "bigint" ? Number(value) : value),
  z.number(),
);

export interface JsonPatchOperation {
  op: "remove" | "add" | "replace" | "move" | "copy" | "test";
  path: string;
  from?: string | undefined;
  value?: unknown;
}
export const JsonPatchOperation: z.ZodType<JsonPatchOperation, JsonPatchOperation> = z.lazy(() =>
  z.looseObject({
    op: unlisted(z.string()),
    path: z.string(),
    from: z.string().optional(),
    value: z.unknown().optional(),
  }),
);

export interface LentEvent {
  event: "lent";
  book: Book;
}
export const LentEvent: z.ZodType<LentEvent, LentEvent> = z.lazy(() =>
  z.looseObject({ event: z.literal("lent"), book: Book }),
);

export interface ListBooksResponse {
  books: Book[];
  nextPageToken?: string | null | undefined;
}
export const ListBooksResponse: z.ZodType<ListBooksResponse, ListBooksResponse> = z.lazy(() =>
  z.looseObject({ books: z.array(Book), nextPageToken: z.string().nullish() }),
);

export interface LostEvent {
  event: "lost";
  fee?: number | null | undefined;
}
export const LostEvent: z.ZodType<LostEvent, LostEvent> = z.lazy(() =>
  z.looseObject({ event: z.literal("lost"), fee: JsonNumber.nullish() }),
);

/**
 * The tag of a branch that the API has added since. It is the server's own text, with no prefix: the pattern only keeps
 * it apart from the known tags, so that those narrow.
 */
export type UnknownTag = `unknown:${string}`;
export const UnknownTag: z.ZodType<UnknownTag, UnknownTag> = z.custom<never>(
  (tag) => typeof tag === "string",
  "expected a string",
);

/** The body of any webhook. */
export type WebhookEvent = LentEvent | LostEvent | { event: UnknownTag };
export const WebhookEvent: z.ZodType<WebhookEvent, WebhookEvent> = z.lazy(() =>
  tagged("event", { lent: LentEvent, lost: LostEvent }, z.looseObject({ event: UnknownTag })),
);
