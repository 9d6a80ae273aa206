interface Group<Item> {
  readonly items: Set<Item>;
  readonly listener: () => void;
}

/** Things that an abort signal may end. Many often share a signal, which warns if it has more than ten listeners. */
export class Abortables<Item> {
  private readonly groups = new Map<AbortSignal, Group<Item>>();

  constructor(private readonly onAbort: (items: readonly Item[], reason: unknown) => void) {}

  add(signal: AbortSignal, item: Item): void {
    let group = this.groups.get(signal);
    if (group === undefined) {
      const items = new Set<Item>();
      group = { items, listener: () => this.onAbort([...items], signal.reason) };
      this.groups.set(signal, group);
      signal.addEventListener('abort', group.listener);
    }
    group.items.add(item);
  }

  delete(signal: AbortSignal, item: Item): void {
    const group = this.groups.get(signal);
    if (!group?.items.delete(item) || group.items.size > 0) return;
    this.groups.delete(signal);
    signal.removeEventListener('abort', group.listener);
  }
}
