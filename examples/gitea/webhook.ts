import { hmacSignature, type Webhook, webhook } from "restface/webhooks";
import * as z from "zod";
import { Issue, User } from "./schemas.js";

/** What a hook made by `hooks().post()` is sent. */
export interface IssueEvent {
  action: "opened" | "closed" | "reopened" | "edited" | (string & {});
  issue: Issue;
  sender: User;
}
export const IssueEvent: z.ZodType<IssueEvent, IssueEvent> = z.looseObject({
  action: z.string(),
  issue: Issue,
  sender: User,
});

/**
 * Verifies and reads deliveries.
 *
 * @example
 * const event = await issueWebhook(secret).unwrap(await request.arrayBuffer(), request.headers);
 */
export function issueWebhook(secret: string): Webhook<IssueEvent> {
  return webhook(IssueEvent, hmacSignature(secret, { header: "x-gitea-signature" }));
}
