import * as z from "zod";

/** The body of every error. */
export interface Problem {
  message: string;
}
export const Problem: z.ZodType<Problem, Problem> = z.looseObject({ message: z.string() });

export interface User {
  id: number;
  login: string;
}
export const User: z.ZodType<User, User> = z.looseObject({ id: z.number(), login: z.string() });

export interface NewLabel {
  name: string;
  /** Six hex digits. */
  color: string;
}
export const NewLabel: z.ZodType<NewLabel, NewLabel> = z.object({ name: z.string(), color: z.string() });

export interface Label extends NewLabel {
  id: number;
}
export const Label: z.ZodType<Label, Label> = z.looseObject({ id: z.number(), name: z.string(), color: z.string() });

export interface NewIssue {
  title: string;
  body?: string | undefined;
  /** By id. */
  labels?: number[] | undefined;
}
export const NewIssue: z.ZodType<NewIssue, NewIssue> = z.object({
  title: z.string(),
  body: z.string().optional(),
  labels: z.array(z.number()).optional(),
});

export interface IssueChanges {
  title?: string | undefined;
  body?: string | undefined;
  state?: "open" | "closed" | undefined;
}
export const IssueChanges: z.ZodType<IssueChanges, IssueChanges> = z.object({
  title: z.string().optional(),
  body: z.string().optional(),
  state: z.enum(["open", "closed"]).optional(),
});

export interface Issue {
  /** Counts from 1 in each repository. Paths take this. */
  number: number;
  title: string;
  body: string;
  state: "open" | "closed" | (string & {});
  user: User;
  labels: Label[];
  closed_at: string | null;
}
export const Issue: z.ZodType<Issue, Issue> = z.looseObject({
  number: z.number(),
  title: z.string(),
  body: z.string(),
  state: z.string(),
  user: User,
  labels: z.array(Label),
  closed_at: z.string().nullable(),
});

export interface Hook {
  id: number;
  active: boolean;
  events: string[];
  config: { url: string };
}
export const Hook: z.ZodType<Hook, Hook> = z.looseObject({
  id: z.number(),
  active: z.boolean(),
  events: z.array(z.string()),
  config: z.looseObject({ url: z.string() }),
});
