interface Node<Item> {
  readonly item: Item;
  previous: Node<Item> | undefined;
  next: Node<Item> | undefined;
}

/** A queue of distinct items. Adding at either end and removing from anywhere take constant time. */
export class Queue<Item> {
  readonly #nodes = new Map<Item, Node<Item>>();
  #first: Node<Item> | undefined;
  #last: Node<Item> | undefined;

  get size(): number {
    return this.#nodes.size;
  }

  get first(): Item | undefined {
    return this.#first?.item;
  }

  addFirst(item: Item): void {
    this.#insert({ item, previous: undefined, next: this.#first });
  }

  addLast(item: Item): void {
    this.#insert({ item, previous: this.#last, next: undefined });
  }

  /** Does nothing if the item is not in the queue. */
  remove(item: Item): void {
    const node = this.#nodes.get(item);
    if (!node) return;
    this.#nodes.delete(item);
    this.#link(node.previous, node.next);
  }

  #insert(node: Node<Item>): void {
    this.#nodes.set(node.item, node);
    this.#link(node.previous, node);
    this.#link(node, node.next);
  }

  #link(previous: Node<Item> | undefined, next: Node<Item> | undefined): void {
    if (previous) previous.next = next;
    else this.#first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
  }
}
