interface Place<Item> {
  readonly item: Item;
  ahead: Place<Item> | undefined;
  behind: Place<Item> | undefined;
}

/** A queue that can be joined at either end and left from anywhere, each in constant time. */
export class Line<Item> {
  readonly #places = new Map<Item, Place<Item>>();
  #first: Place<Item> | undefined;
  #last: Place<Item> | undefined;

  get size(): number {
    return this.#places.size;
  }

  get first(): Item | undefined {
    return this.#first?.item;
  }

  get last(): Item | undefined {
    return this.#last?.item;
  }

  addFirst(item: Item): void {
    this.#insert({ item, ahead: undefined, behind: this.#first });
  }

  addLast(item: Item): void {
    this.#insert({ item, ahead: this.#last, behind: undefined });
  }

  remove(item: Item): void {
    const place = this.#places.get(item);
    if (!place) return;
    this.#places.delete(item);
    this.#join(place.ahead, place.behind);
  }

  #insert(place: Place<Item>): void {
    this.#places.set(place.item, place);
    this.#join(place.ahead, place);
    this.#join(place, place.behind);
  }

  #join(ahead: Place<Item> | undefined, behind: Place<Item> | undefined): void {
    if (ahead) ahead.behind = behind;
    else this.#first = behind;
    if (behind) behind.ahead = ahead;
    else this.#last = ahead;
  }
}
