/** A place in a `RankTree`. It stays valid while other places come and go. */
export class Slot<T> {
  value: T;
  weight: number;
  /** The slots, and their weight, in the subtree that this one heads. */
  count = 1;
  total: number;
  parent: Slot<T> | undefined = undefined;
  left: Slot<T> | undefined = undefined;
  right: Slot<T> | undefined = undefined;
  /** A small integer, which the engine need not box. */
  readonly priority = Math.floor(Math.random() * 2 ** 30);

  constructor(value: T, weight: number) {
    this.value = value;
    this.weight = weight;
    this.total = weight;
  }

  get index(): number {
    let index = this.left?.count ?? 0;
    for (let slot: Slot<T> = this; slot.parent !== undefined; slot = slot.parent) {
      if (slot.parent.right === slot) index += slot.parent.count - slot.count;
    }
    return index;
  }

  get weightBefore(): number {
    let weight = this.left?.total ?? 0;
    for (let slot: Slot<T> = this; slot.parent !== undefined; slot = slot.parent) {
      if (slot.parent.right === slot) weight += slot.parent.total - slot.total;
    }
    return weight;
  }

  setWeight(weight: number): void {
    const change = weight - this.weight;
    this.weight = weight;
    for (let slot: Slot<T> | undefined = this; slot !== undefined; slot = slot.parent) slot.total += change;
  }
}

/** A sequence of weighted slots, as a treap. It turns a source's index into a view's in O(log n), and back. */
export class RankTree<T> {
  private root: Slot<T> | undefined = undefined;

  get size(): number {
    return this.root?.count ?? 0;
  }

  at(index: number): Slot<T> {
    let slot = this.root as Slot<T>;
    for (let rest = index; ; ) {
      const before = slot.left?.count ?? 0;
      if (rest === before) return slot;
      slot = (rest < before ? slot.left : slot.right) as Slot<T>;
      if (rest > before) rest -= before + 1;
    }
  }

  firstWithWeight(): Slot<T> | undefined {
    let slot = this.root;
    while (slot !== undefined) {
      if (slot.left?.total) slot = slot.left;
      else if (slot.weight > 0) break;
      else slot = slot.right;
    }
    return slot;
  }

  /** The index of the first value that `isPast` accepts, given that it accepts all later ones. */
  search(isPast: (value: T) => boolean): number {
    let index = 0;
    for (let slot = this.root; slot !== undefined; ) {
      if (isPast(slot.value)) {
        slot = slot.left;
      } else {
        index += (slot.left?.count ?? 0) + 1;
        slot = slot.right;
      }
    }
    return index;
  }

  insert(index: number, value: T, weight = 0): Slot<T> {
    const slot = new Slot(value, weight);
    let rest = index;
    let side: 'left' | 'right' = 'left';
    for (let next = this.root; next !== undefined; next = side === 'left' ? next.left : next.right) {
      const before: number = next.left?.count ?? 0;
      side = rest <= before ? 'left' : 'right';
      if (side === 'right') rest -= before + 1;
      next.count++;
      next.total += weight;
      slot.parent = next;
    }
    if (slot.parent === undefined) this.root = slot;
    else slot.parent[side] = slot;
    while (slot.parent !== undefined && slot.priority > slot.parent.priority) this.raise(slot);
    return slot;
  }

  remove(slot: Slot<T>): void {
    while (slot.left !== undefined && slot.right !== undefined) {
      this.raise(slot.left.priority > slot.right.priority ? slot.left : slot.right);
    }
    for (let above = slot.parent; above !== undefined; above = above.parent) {
      above.count--;
      above.total -= slot.weight;
    }
    this.substitute(slot, slot.left ?? slot.right);
  }

  private substitute(old: Slot<T>, slot: Slot<T> | undefined): void {
    const parent = old.parent;
    if (slot !== undefined) slot.parent = parent;
    if (parent === undefined) this.root = slot;
    else if (parent.left === old) parent.left = slot;
    else parent.right = slot;
  }

  /** Rotates a slot above its parent. */
  private raise(slot: Slot<T>): void {
    const parent = slot.parent as Slot<T>;
    const isLeft = parent.left === slot;
    const inner = isLeft ? slot.right : slot.left;
    this.substitute(parent, slot);
    if (isLeft) {
      parent.left = inner;
      slot.right = parent;
    } else {
      parent.right = inner;
      slot.left = parent;
    }
    if (inner !== undefined) inner.parent = parent;
    parent.parent = slot;
    const { count, total } = parent;
    parent.count += (inner?.count ?? 0) - slot.count;
    parent.total += (inner?.total ?? 0) - slot.total;
    slot.count = count;
    slot.total = total;
  }
}
