import type { OpenApiDocument, Operation } from "../../document/model.js";
import { partsOf } from "../../document/schema/flat-schema.js";
import type { SchemaNode } from "../../document/schema/node.js";
import { listedTagsOf, type Tagging, taggingOf } from "../../document/schema/tags.js";
import { roomFor, tooLargeForHeap } from "../../document/source/limits.js";

/** What drafting takes at its peak, with a margin. */
const bytesPerSchema = 1800;

/** How a document uses its schemas. */
export interface Usage {
  /** Whether a schema is not the same in a request as in a response. */
  readonly isTwoWay: (node: SchemaNode) => boolean;
  /** Those that some request sends. */
  readonly sent: ReadonlySet<SchemaNode>;
  /** Those that no response has. Any other must allow for what servers get wrong, so that it can be sent back. */
  readonly onlySent: ReadonlySet<SchemaNode>;
  /** The unions that a field tells apart. */
  readonly taggings: ReadonlyMap<SchemaNode, Tagging>;
  /** The enums that do so, which would narrow nothing if they were open. */
  readonly tagEnums: ReadonlySet<SchemaNode>;
}

export function usageOf(
  { operations, webhooks, schemas }: OpenApiDocument,
  alsoReceived: readonly SchemaNode[] = [],
): Usage {
  const responses = operations.flatMap((operation) => operation.responses.flatMap(({ content }) => content));
  const sent = reachedFrom(operations.flatMap(inputsOf), subschemasOf);
  const received = reachedFrom(
    [...responses.flatMap((one) => [one.schema, one.itemSchema]), ...webhooks.flatMap(inputsOf), ...alsoReceived],
    subschemasOf,
  );
  const all = reachedFrom([...sent, ...received, ...schemas], subschemasOf);
  if (all.size > roomFor(bytesPerSchema)) throw tooLargeForHeap("the draft", "choose operations with --only, or ");
  const onlySent = new Set([...sent].filter((node) => !received.has(node)));

  const users = new Map([...all].map((node): [SchemaNode, SchemaNode[]] => [node, []]));
  for (const node of all) for (const part of subschemasOf(node)) users.get(part)?.push(node);
  const isOneWay = (field: SchemaNode): boolean => field.readOnly || field.writeOnly;
  const owners = [...all].filter((node) => [...node.properties.values()].some(isOneWay));
  const twoWay = reachedFrom(owners, (node) => users.get(node) ?? []);
  // A field that two members of an `allOf` have is a schema that the document lacks.
  const isTwoWay = (node: SchemaNode): boolean => twoWay.has(node) || (!all.has(node) && node.allOf.some(isTwoWay));

  const taggings = new Map<SchemaNode, Tagging>();
  for (const node of all) {
    const tagging = node.oneOf.length + node.anyOf.length > 0 ? taggingOf(node) : undefined;
    // Servers often go by other tags than the schemas' names, and a request must be able to send those.
    if (tagging && !(tagging.isByName && onlySent.has(node))) taggings.set(node, tagging);
  }
  return { isTwoWay, sent, onlySent, taggings, tagEnums: new Set([...taggings.values()].flatMap(tagEnumsOf)) };
}

function inputsOf({ parameters, body }: Operation): (SchemaNode | undefined)[] {
  return [...parameters, ...(body?.content ?? [])].map(({ schema }) => schema);
}

/** Not the enum of all tags that the branches inherit, which stays open. */
function tagEnumsOf({ field, flats, tags }: Tagging): SchemaNode[] {
  const sizes = new Set([...tags.values()].map(({ length }) => length));
  const tagCount = new Set([...tags.values()].flat()).size;
  return flats.flatMap((flat) => {
    const [schema, listed] = [flat.properties.get(field), listedTagsOf(flat, field)];
    if (!schema || !listed || (listed.length >= tagCount && !sizes.has(listed.length))) return [];
    return [...partsOf(schema)].filter(({ values }) => values?.length === listed.length);
  });
}

function subschemasOf(node: SchemaNode): SchemaNode[] {
  const { properties, patternProperties, additionalProperties, prefixItems, items, allOf, oneOf, anyOf } = node;
  const single = [additionalProperties, items, node.discriminator?.defaultMapping].filter(
    (part) => typeof part === "object",
  );
  return [
    ...properties.values(),
    ...patternProperties.values(),
    ...single,
    ...prefixItems,
    ...allOf,
    ...oneOf,
    ...anyOf,
  ];
}

/** The starts, and all that can be reached from them. It does not recurse, as chains of `$ref` have any length. */
export function reachedFrom<Node>(
  starts: Iterable<Node | undefined>,
  nextOf: (node: Node) => Iterable<Node>,
): Set<Node> {
  const reached = new Set<Node>([...starts].filter((start) => start !== undefined));
  for (const node of reached) for (const next of nextOf(node)) reached.add(next);
  return reached;
}
