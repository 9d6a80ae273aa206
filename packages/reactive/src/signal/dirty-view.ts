import { batch } from './batch.js';
import { createCell } from './create-cell.js';
import { Cell, checkNotFrozen, isSame, peek, read, write, writeFailure } from './graph/index.js';
import type { Signal } from './signal.js';
import { cellOf, SignalNode } from './signal-node.js';
import { versionOf } from './version.js';

export interface DirtyView<T> extends Signal<T> {
  /** Whether `flush` would change it. A computed or effect that reads this depends on it. */
  readonly isDirty: boolean;
  /** Takes the source's latest value or error, and tells the listeners. False if there was nothing new. */
  flush(): boolean;
}

class DirtyNode<T> extends SignalNode<T> implements DirtyView<T> {
  private readonly latest: Cell;
  /** The version of `latest` that was last taken. */
  private readonly flushed: Cell = new Cell(0, undefined);
  private readonly dirty: Cell;

  constructor(source: Signal<T>) {
    // A source on which every write is a change may be mutated in place, so its values cannot be compared.
    const equals = cellOf('the source of a dirty view', source).traits?.equals === false ? false : undefined;
    super(createCell<T>(undefined, undefined, { equals }));
    this.latest = createCell(undefined, () => source.get(), { equals });
    this.dirty = new Cell(undefined, () => versionOf(this.latest, read) !== read(this.flushed) && this.differs());
    this.take();
  }

  get isDirty(): boolean {
    return read(this.dirty) as boolean;
  }

  flush(): boolean {
    checkNotFrozen(this.cell);
    if (!peek(this.dirty)) return false;
    this.take();
    return true;
  }

  private differs(): boolean {
    const { cell, latest } = this;
    return cell.failure !== undefined || latest.failure !== undefined || !isSame(cell, cell.value, latest.value);
  }

  private take(): void {
    const { cell, latest } = this;
    batch(() => {
      write(this.flushed, versionOf(latest, peek));
      if (latest.failure === undefined) write(cell, latest.value);
      else writeFailure(cell, latest.failure.error);
    });
  }
}

/** A copy of `source` that moves only on `flush()`. It does not observe the source, and needs no disposal. */
export function dirtyView<T>(source: Signal<T>): DirtyView<T> {
  return new DirtyNode(source);
}
