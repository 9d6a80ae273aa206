/** Gives each item a small number that fits in a frame's header. Numbers are used again once returned. */
export class Tickets<T> {
  private items: (T | undefined)[] = [];
  private free: number[] = [];

  issue(item: T): number {
    const ticket = this.free.pop() ?? this.items.length;
    this.items[ticket] = item;
    return ticket;
  }

  get(ticket: number): T | undefined {
    return this.items[ticket];
  }

  return(ticket: number): void {
    this.items[ticket] = undefined;
    if (this.free.push(ticket) === this.items.length && this.items.length > 1024) {
      this.items = [];
      this.free = [];
    }
  }

  /** A snapshot. */
  all(): T[] {
    return this.items.filter((item) => item !== undefined);
  }
}
