export { hmacSignature, standardSignature, stripeSignature, type WebhookSignature } from "../webhooks/signatures.js";
export { type Webhook, webhook } from "../webhooks/webhook.js";
