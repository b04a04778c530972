/**
 * The nodes that the starts lead to, in groups: each group is one node, or nodes that lead to each other, and comes
 * after all that it leads to. This is Tarjan's algorithm, without recursion, as chains of `$ref` have any length.
 */
export function groupsInOrder<Node>(starts: Iterable<Node>, nextOf: (node: Node) => readonly Node[]): Node[][] {
  interface Visit {
    readonly node: Node;
    readonly index: number;
    readonly waitingBefore: number;
    readonly next: Iterator<Node>;
    lowest: number;
  }
  const groups: Node[][] = [];
  /** A node's index, or Infinity once it is in a group. */
  const indexes = new Map<Node, number>();
  const waiting: Node[] = [];
  const way: Visit[] = [];

  function enter(node: Node): void {
    const index = indexes.size;
    indexes.set(node, index);
    way.push({ node, index, waitingBefore: waiting.length, next: nextOf(node).values(), lowest: index });
  }

  function leave(visit: Visit): void {
    way.pop();
    // Added on the way out, so that within a group too, most nodes follow what they lead to.
    waiting.push(visit.node);
    const parent = way.at(-1);
    if (parent) parent.lowest = Math.min(parent.lowest, visit.lowest);
    if (visit.lowest < visit.index) return;
    const group = waiting.splice(visit.waitingBefore);
    for (const node of group) indexes.set(node, Infinity);
    groups.push(group);
  }

  for (const start of starts) {
    if (!indexes.has(start)) enter(start);
    for (let visit = way.at(-1); visit; visit = way.at(-1)) {
      const step = visit.next.next();
      if (step.done) leave(visit);
      else if (indexes.has(step.value)) visit.lowest = Math.min(visit.lowest, indexes.get(step.value) ?? Infinity);
      else enter(step.value);
    }
  }
  return groups;
}
