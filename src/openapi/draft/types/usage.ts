import type { OpenApiDocument } from "../../document/model.js";
import type { SchemaNode } from "../../document/schema/node.js";

/** How a document uses its schemas. */
export interface Usage {
  /** Those that are not the same in a request as in a response. */
  readonly twoWay: ReadonlySet<SchemaNode>;
  /** Those that some request sends. */
  readonly sent: ReadonlySet<SchemaNode>;
}

export function usageOf({ operations, schemas }: OpenApiDocument): Usage {
  const sent = reachedFrom(
    operations.flatMap(({ parameters, body }) => [...parameters, ...(body?.content ?? [])].map(({ schema }) => schema)),
    partsOf,
  );
  const received = operations.flatMap(({ responses }) => responses.flatMap(({ content }) => content));
  const all = reachedFrom([...sent, ...schemas, ...received.flatMap((one) => [one.schema, one.itemSchema])], partsOf);

  const users = new Map([...all].map((node): [SchemaNode, SchemaNode[]] => [node, []]));
  for (const node of all) for (const part of partsOf(node)) users.get(part)?.push(node);
  const isOneWay = (field: SchemaNode): boolean => field.readOnly || field.writeOnly;
  const owners = [...all].filter((node) => [...node.properties.values()].some(isOneWay));
  return { sent, twoWay: reachedFrom(owners, (node) => users.get(node) ?? []) };
}

function partsOf(node: SchemaNode): SchemaNode[] {
  const { properties, patternProperties, additionalProperties, prefixItems, items, allOf, oneOf, anyOf } = node;
  const single = [additionalProperties, items].filter((part) => typeof part === "object");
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
