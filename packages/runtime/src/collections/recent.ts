import { Queue } from './queue.js';

/** A map that forgets its oldest entry once it is full. */
export class Recent<Key, Value> {
  private readonly entries = new Map<Key, Value>();
  // Finding the first key of a Map that is deleted from at the front takes linear time.
  private readonly order = new Queue<Key>();

  constructor(
    private readonly capacity: number,
    private readonly onForget?: (value: Value) => void,
  ) {}

  has(key: Key): boolean {
    return this.entries.has(key);
  }

  get(key: Key): Value | undefined {
    return this.entries.get(key);
  }

  keys(): Iterable<Key> {
    return this.entries.keys();
  }

  /** Keeps the first value given for a key. Returns whether the key is new. */
  add(key: Key, value: Value): boolean {
    if (this.entries.has(key)) return false;
    this.entries.set(key, value);
    this.order.push(key);
    if (this.order.length > this.capacity) {
      const oldest = this.order.shift();
      this.onForget?.(this.entries.get(oldest) as Value);
      this.entries.delete(oldest);
    }
    return true;
  }
}
