import { formatOf } from "../../document/media.js";
import type { OpenApiDocument } from "../../document/model.js";
import type { SchemaNode } from "../../document/schema/node.js";
import { oneOfSchemas } from "../../document/schema/schema-keywords.js";
import type { TypeAt } from "../model.js";
import type { Notes } from "../notes.js";
import type { TypeReader } from "../types/type-reader.js";

/** The schema that the body of any webhook fits, if the document has webhooks. */
export function webhookSchemaOf({ webhooks }: OpenApiDocument, notes: Notes): SchemaNode | undefined {
  const schemas = webhooks.flatMap((webhook) => {
    const isJson = (mediaType: string): boolean => ["json", "any"].includes(formatOf(mediaType));
    const schema = webhook.body?.content.find((content) => isJson(content.mediaType) && content.schema)?.schema;
    if (!schema) notes.add(webhook, "this webhook has no schema for JSON, so it is not in WebhookEvent");
    if (!schema || schema.name) return schema ?? [];
    return { ...schema, title: `${webhook.path.replace(/event$/i, "")} event` };
  });
  return schemas.length ? oneOfSchemas("#/webhooks", schemas) : undefined;
}

export function webhookEventOf(schema: SchemaNode, reader: TypeReader): TypeAt {
  const { place } = schema;
  const body = reader.read(schema, "response");
  return { type: { kind: "named", name: "WebhookEvent", place, description: "The body of any webhook.", body }, place };
}
