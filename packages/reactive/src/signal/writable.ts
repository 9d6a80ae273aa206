import { checkFunction, invalidArgument } from '../arguments.js';
import { batch } from './batch.js';
import { createCell } from './create-cell.js';
import { Cell, read, setFormula, untracked, write } from './graph/index.js';
import type { SignalOptions, WritableSignal } from './signal.js';
import { isSignal, SignalNode } from './signal-node.js';

/** Marks the cell that holds a followed formula, which inspection leaves out. */
const HOLDS_FORMULA: Cell['traits'] = { name: undefined, equals: undefined, hook: undefined };

export class WritableNode<T> extends SignalNode<T> implements WritableSignal<T> {
  /**
   * Holds the formula that it follows, and is the first thing that it reads. So a signal that was caught in a cycle
   * with this one depends on the choice of formula too, and recovers when that changes.
   */
  declare private followed: Cell | undefined;

  set(value: T): void {
    if (this.cell.formula === undefined) write(this.cell, value);
    else this.unfollow(value);
  }

  update(change: (value: T) => T): void {
    checkFunction('the function given to update', change);
    this.set(untracked(() => change(this.peek())));
  }

  follow(formula: () => T): void {
    checkFunction('the formula to follow', formula);
    this.followed ??= new Cell(undefined, undefined);
    const followed = this.followed;
    followed.traits = HOLDS_FORMULA;
    const follow = (): T => (read(followed) as () => T)();
    batch(() => {
      setFormula(this.cell, follow);
      write(followed, formula);
    });
  }

  private unfollow(value: T): void {
    batch(() => {
      setFormula(this.cell, undefined);
      if (this.followed !== undefined) write(this.followed, undefined);
      write(this.cell, value);
    });
  }
}

export function holdsFormula(cell: Cell): boolean {
  return cell.traits === HOLDS_FORMULA;
}

export function checkWritable(name: string, value: unknown): asserts value is { readonly cell: Cell } {
  if (!isSignal(value) || !('follow' in value)) throw invalidArgument(name, 'a writable signal', value);
}

/** A value that can be written, and that tells those who read it. */
export function signal<T>(value: T, options?: SignalOptions<T>): WritableSignal<T> {
  return new WritableNode<T>(createCell(value, undefined, options));
}
