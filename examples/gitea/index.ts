// An SDK for the issues, labels and hooks of a Gitea repository. It began as:
//
//   restface draft swagger.v1.json --out gitea --name Gitea \
//     --only '/repos/*/*/issues' --only '/repos/*/*/labels' --only '/repos/*/*/hooks'
//
// Its owner then kept the operations and fields that they support, required the fields that always come, and added what
// the document lacks: the body of an error, error classes, paging by the Link header, and the webhook.

export { GiteaClient, type GiteaConfig } from "./client.js";
export { AuthenticationError, GiteaError, NotFoundError, ValidationError } from "./errors.js";
export type { IssuesQuery } from "./resources/repos/issues.js";
export type { Failures, PageQuery } from "./resources/resource.js";
export * from "./schemas.js";
export { IssueEvent, issueWebhook } from "./webhook.js";
