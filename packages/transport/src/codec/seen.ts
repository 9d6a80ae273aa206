/** Up to this many objects, searching a list beats hashing them. */
const MAX_LISTED = 32;

/** Numbers the objects of one message as they are met, to find cycles and shared references. */
export class Seen {
  count = 0;
  /** Many messages have just one object, which needs no list. */
  #first: object | undefined = undefined;
  #rest: object[] | undefined = undefined;
  /** Enough while nothing repeats, and takes one hashing where `#ids` takes two. Meanwhile `#rest` stands still. */
  #members: Set<object> | undefined = undefined;
  #ids: Map<object, number> | undefined = undefined;

  /** The number of an object met before. Otherwise -1, and the object now has the number `count - 1`. */
  meet(object: object): number {
    if (this.count > 0) return this.#meetAnother(object);
    this.#first = object;
    this.count = 1;
    return -1;
  }

  /** Keeps only the first `count` objects, at least one. */
  truncate(count: number): void {
    if (this.#members !== undefined) this.#number(this.#members);
    for (const object of this.#rest?.splice(count - 1) ?? []) this.#ids?.delete(object);
    this.count = count;
  }

  clear(): void {
    this.count = 0;
    this.#first = undefined;
    if (this.#rest === undefined) return;
    this.#rest = undefined;
    this.#members = undefined;
    this.#ids = undefined;
  }

  #meetAnother(object: object): number {
    if (object === this.#first) return 0;
    const members = this.#members;
    if (members !== undefined) {
      if (members.add(object).size < this.count) return this.#number(members).get(object) as number;
    } else if (this.#rest === undefined) {
      this.#rest = [object];
    } else if (this.#ids === undefined) {
      const rest = this.#rest;
      for (let index = 0; index < rest.length; index++) if (rest[index] === object) return index + 1;
      if (rest.push(object) > MAX_LISTED) this.#members = new Set(rest);
    } else {
      const id = this.#ids.get(object);
      if (id !== undefined) return id;
      this.#ids.set(object, this.count);
      this.#rest.push(object);
    }
    this.count++;
    return -1;
  }

  /** A set keeps its members in order, so their numbers can wait until one is needed. */
  #number(members: Set<object>): Map<object, number> {
    const ids = new Map<object, number>();
    for (const object of members) ids.set(object, ids.size + 1);
    this.#rest = [...members];
    this.#members = undefined;
    this.#ids = ids;
    return ids;
  }
}
