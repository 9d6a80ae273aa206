const SMALL = 4;
const KEPT_WHEN_EMPTY = 8192;

/** A first-in, first-out ring of values. */
export class Queue<T> {
  private items: (T | undefined)[] = new Array(SMALL);
  private head = 0;
  length = 0;

  push(item: T): void {
    if (this.length === this.items.length) this.grow();
    this.items[(this.head + this.length++) & (this.items.length - 1)] = item;
  }

  /** The queue must not be empty. */
  peek(): T {
    return this.items[this.head] as T;
  }

  /** The queue must not be empty. */
  shift(): T {
    const { items, head } = this;
    const item = items[head] as T;
    items[head] = undefined;
    this.head = (head + 1) & (items.length - 1);
    if (--this.length === 0 && items.length > KEPT_WHEN_EMPTY) {
      this.items = new Array(SMALL);
      this.head = 0;
    }
    return item;
  }

  private grow(): void {
    const { items, head, length } = this;
    const larger = new Array<T | undefined>(length * 2);
    for (let i = 0; i < length; i++) larger[i] = items[(head + i) & (length - 1)];
    this.items = larger;
    this.head = 0;
  }
}
