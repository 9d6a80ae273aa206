import { checkFunction, invalidArgument } from '../arguments.js';
import { Cell, checkNotFrozen, untracked } from './graph/index.js';
import type { WritableSignal } from './signal.js';
import { SignalNode } from './signal-node.js';
import { checkWritable } from './writable.js';

export interface DepOptions<T, Owner> {
  /** The view's value. What it reads is tracked. */
  get: (owner: Owner) => T;
  /** The owner's value that gives the view this one. */
  set: (value: T) => Owner;
  /** Writes move the owner once, and pin nothing. Default false. */
  submissive?: boolean;
}

export interface DepSignal<T> extends WritableSignal<T> {
  /** `submissive` overrides the view's own setting for this write. */
  set(value: T, options?: { submissive?: boolean }): void;
}

class DepNode<T, Owner> extends SignalNode<T> implements DepSignal<T> {
  private readonly owner: WritableSignal<Owner>;
  private readonly toOwner: (value: T) => Owner;
  private readonly isSubmissive: boolean;

  constructor(owner: WritableSignal<Owner>, { get, set, submissive = false }: DepOptions<T, Owner>) {
    const dep = (): T => get(owner.get());
    super(new Cell(undefined, dep));
    this.owner = owner;
    this.toOwner = set;
    this.isSubmissive = submissive;
  }

  set(value: T, options?: { submissive?: boolean }): void {
    checkSubmissive(options?.submissive);
    checkNotFrozen(this.cell);
    const { owner, toOwner } = this;
    if (options?.submissive ?? this.isSubmissive) owner.set(untracked(() => toOwner(value)));
    else owner.follow(() => toOwner(value));
  }

  update(change: (value: T) => T): void {
    checkFunction('the function given to update', change);
    this.set(untracked(() => change(this.peek())));
  }

  follow(formula: () => T): void {
    checkFunction('the formula to follow', formula);
    checkNotFrozen(this.cell);
    const { owner, toOwner, isSubmissive } = this;
    owner.follow(() => {
      const value = formula();
      return isSubmissive ? untracked(() => toOwner(value)) : toOwner(value);
    });
  }
}

function checkSubmissive(value: unknown): void {
  if (value !== undefined && typeof value !== 'boolean') throw invalidArgument('submissive', 'true or false', value);
}

/**
 * A second, writable view of `owner`. A write pins the view: the owner follows `set(value)`, and so moves when a
 * signal that `set` reads changes, until the next write to the owner or to any of its views.
 */
export function dep<T, Owner>(owner: WritableSignal<Owner>, options: DepOptions<T, Owner>): DepSignal<T> {
  checkWritable('the owner of a dep', owner);
  checkFunction('the get option of a dep', options?.get);
  checkFunction('the set option of a dep', options.set);
  checkSubmissive(options.submissive);
  return new DepNode(owner, options);
}
