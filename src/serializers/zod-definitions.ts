/** What a zod schema says of itself in its public `def`. */
export interface Definition {
  readonly shape?: Readonly<Record<string, unknown>>;
  readonly options?: readonly unknown[];
  readonly getter?: () => unknown;
  readonly [part: string]: unknown;
}

/** The definitions of a schema, and of those that it wraps or chooses from. */
export function definitionsOf(schema: unknown, depth = 8): Definition[] {
  const definition = (schema as { def?: Definition } | undefined)?.def;
  if (!definition || !depth) return [];
  const { innerType, left, right, out, options = [] } = definition;
  const inner = [innerType, definition.in, out, left, right, definition.getter?.(), ...options];
  return [definition, ...inner.flatMap((each) => definitionsOf(each, depth - 1))];
}
