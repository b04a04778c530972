/**
 * Whether two values are the same in depth. A field that is `undefined` counts as absent. With `mayLose`, `actual`
 * may lack fields that `expected` has, as it does once a schema has stripped unknown ones.
 */
export function isSameValue(expected: unknown, actual: unknown, mayLose = false): boolean {
  if (Object(expected) !== expected || Object(actual) !== actual)
    return expected === actual || Object.is(expected, actual);
  const [first, second] = [expected, actual] as [Record<string, unknown>, Record<string, unknown>];
  if (Symbol.iterator in first || Symbol.iterator in second) {
    if (!(Symbol.iterator in first && Symbol.iterator in second) || Array.isArray(first) !== Array.isArray(second))
      return false;
    const [items, others] = [first, second].map((list) => [...(list as unknown as Iterable<unknown>)]) as [
      unknown[],
      unknown[],
    ];
    return items.length === others.length && items.every((item, index) => isSameValue(item, others[index], mayLose));
  }
  // A date, or another value type that keeps its state out of its fields.
  if ("toJSON" in first || "toJSON" in second) return JSON.stringify(first) === JSON.stringify(second);
  return Object.keys(mayLose ? second : { ...first, ...second }).every((name) =>
    isSameValue(first[name], second[name], mayLose),
  );
}
