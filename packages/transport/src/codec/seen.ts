/** Up to this many objects, searching a list beats hashing them. */
const MAX_LISTED = 32;

/** Numbers the objects of one message as they are met, to find cycles and shared references. */
export class Seen {
  count = 0;
  /** Many messages have just one object, which needs no list. */
  #first: object | undefined = undefined;
  #rest: object[] | undefined = undefined;
  /** Enough while nothing repeats, and takes one hashing for each object where `#ids` takes two. */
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
    for (const object of this.#rest?.splice(count - 1) ?? []) {
      this.#members?.delete(object);
      this.#ids?.delete(object);
    }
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
    const rest = this.#rest;
    if (rest === undefined) {
      this.#rest = [object];
    } else if (this.#members === undefined && this.#ids === undefined) {
      for (let index = 0; index < rest.length; index++) if (rest[index] === object) return index + 1;
      if (rest.push(object) > MAX_LISTED) this.#members = new Set(rest);
    } else {
      const id = this.#lookUp(object, rest);
      if (id !== undefined) return id;
      rest.push(object);
    }
    this.count++;
    return -1;
  }

  #lookUp(object: object, rest: readonly object[]): number | undefined {
    if (this.#members !== undefined && this.#members.add(object).size > rest.length) return undefined;
    if (this.#ids === undefined) {
      this.#members = undefined;
      this.#ids = new Map();
      for (let index = 0; index < rest.length; index++) this.#ids.set(rest[index], index + 1);
    }
    const id = this.#ids.get(object);
    if (id === undefined) this.#ids.set(object, this.count);
    return id;
  }
}
