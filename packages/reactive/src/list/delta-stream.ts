import type { Cell } from '../signal/graph/index.js';
import { SignalFedNode } from '../signal/signal-fed-node.js';
import { SignalNode } from '../signal/signal-node.js';
import type { Delta } from './list-signal.js';
import { type Revision, type Store, UNSEEN } from './store.js';

export class DeltaNode<T> extends SignalFedNode<Revision<T>, readonly Delta<T>[]> {
  private readonly store: Store<T>;
  private readonly revisions: Cell;
  private seen: Revision<T> = UNSEEN;

  constructor(store: Store<T>, revisions: Cell) {
    super(new SignalNode<Revision<T>>(revisions));
    this.store = store;
    this.revisions = revisions;
    store.startLog();
  }

  protected onValue(revision: Revision<T>): void {
    const seen = this.seen;
    this.seen = revision;
    if (this.isSubscribing) return;
    const deltas = this.store.deltasBetween(seen, revision);
    if (deltas.length > 0) this.write(deltas);
  }

  protected override onFailure(error: unknown): void {
    // A cell's value outlasts its failure, so the deltas go on from the last items that could be read.
    if (this.isSubscribing) this.seen = (this.revisions.value as Revision<T> | undefined) ?? UNSEEN;
    super.onFailure(error);
  }
}
