import { IS_READY, Kind, type Mailbox, type Obituary, STATUS, type Watcher } from '#runtime';

/** Who on this node waits for a stand-in's isolate to be ready, or to exit. */
export class Watchers {
  /** The one that spawned it. */
  parent: Watcher | undefined = undefined;
  private others: Watcher[] = [];

  constructor(private readonly mailbox: Mailbox) {}

  get areObserving(): boolean {
    return this.others.length > 0;
  }

  /** Returns whether its node has yet to be asked for this. */
  add(watcher: Watcher): boolean {
    const { host, slot } = this.mailbox;
    if (watcher.wantsReady && host.table.words[slot + STATUS] & IS_READY) {
      this.tell(watcher, Kind.Ready, undefined);
      return false;
    }
    const isNew = !this.others.some(({ wantsReady }) => wantsReady === watcher.wantsReady);
    this.others.push(watcher);
    return isNew;
  }

  tellReady(): void {
    this.mailbox.host.table.mark(this.mailbox.slot, IS_READY);
    for (const watcher of this.others) if (watcher.wantsReady) this.tell(watcher, Kind.Ready, undefined);
    this.others = this.others.filter(({ wantsReady }) => !wantsReady);
  }

  tellDrained(hasWorked: boolean): void {
    if (this.parent) this.tell(this.parent, Kind.Drained, hasWorked);
  }

  /** One that is told twice has given its ticket back by the second time. */
  tellExit(obituary: Obituary): void {
    const { host, name } = this.mailbox;
    const { exit, wasObserved } = obituary;
    if (exit.reason === 'failed' && this.parent && host.deadThreads.has(this.parent.thread))
      host.report(name, exit.error, wasObserved);
    for (const watcher of this.parent ? [this.parent, ...this.others] : this.others)
      this.tell(watcher, Kind.Exit, obituary);
    this.parent = undefined;
    this.others = [];
  }

  private tell({ thread, ticket }: Watcher, kind: Kind, value: unknown): void {
    const { host, slot, generation } = this.mailbox;
    host.post(thread, kind, slot, generation, ticket, value);
  }
}
