import { checkFunction, checkObject, invalidArgument } from '../arguments.js';
import type { Subscription } from '../scope/subscription.js';
import { type Effect, effect } from './effect.js';
import { peek, read, untracked } from './graph/index.js';
import type { WritableSignal } from './signal.js';
import { versionOf } from './version.js';
import { checkWritable } from './writable.js';

export interface BindOptions {
  /**
   * Whose value the other takes at the start, and when both have changed in one batch or pause. Default `left`.
   * With `neither`, both keep their values until one changes alone.
   */
  wins?: 'left' | 'right' | 'neither';
}

export interface BindConverters<Left, Right> {
  toRight: (left: Left) => Right;
  toLeft: (right: Right) => Left;
}

/** Ahead of the listeners, so that they find the two sides in agreement. */
const FIRST = { priority: Number.POSITIVE_INFINITY };

const same = (value: unknown): unknown => value;

/** Keeps two signals in step, both ways. A value that it has carried over is never carried back. */
export function bind<Left, Right>(
  left: WritableSignal<Left>,
  right: WritableSignal<Right>,
  options: BindOptions & BindConverters<NoInfer<Left>, NoInfer<Right>>,
): Subscription;
export function bind<T>(
  left: WritableSignal<T> & { set: (value: NoInfer<T>) => void },
  right: WritableSignal<NoInfer<T>> & { set: (value: NoInfer<T>) => void },
  options?: BindOptions & { toRight?: undefined; toLeft?: undefined },
): Subscription;
export function bind(
  left: WritableSignal<unknown>,
  right: WritableSignal<unknown>,
  options: BindOptions & Partial<BindConverters<unknown, unknown>> = {},
): Subscription {
  checkWritable('the left side of bind', left);
  checkWritable('the right side of bind', right);
  checkOptions(options);
  const { wins = 'left', toRight = same, toLeft = same } = options;
  // The versions at the end of the last run, after its own write: that is what keeps it from echoing.
  let leftVersion = 0;
  let rightVersion = 0;

  const carryOver = (): void => {
    const isLeftNew = versionOf(left.cell, peek) !== leftVersion;
    const isRightNew = versionOf(right.cell, peek) !== rightVersion;
    if (isLeftNew && (!isRightNew || wins === 'left')) right.set(toRight(left.peek()));
    else if (isRightNew && (!isLeftNew || wins === 'right')) left.set(toLeft(right.peek()));
  };
  const binding = effect(() => {
    // The first run wires both sides before it compares them, since an `onWire` may write the real value.
    if (leftVersion === 0) for (const side of [left, right]) versionOf(side.cell, read);
    try {
      untracked(carryOver);
    } finally {
      leftVersion = versionOf(left.cell, read);
      rightVersion = versionOf(right.cell, read);
    }
  });
  (binding as Effect).watcher.rank = FIRST;
  return binding;
}

function checkOptions(options: BindOptions & Partial<BindConverters<unknown, unknown>>): void {
  checkObject('the options', options);
  const { wins, toRight, toLeft } = options;
  if (wins !== undefined && wins !== 'left' && wins !== 'right' && wins !== 'neither') {
    throw invalidArgument('wins', '"left", "right" or "neither"', wins);
  }
  if (toRight === undefined && toLeft === undefined) return;
  checkFunction('toRight', toRight);
  checkFunction('toLeft', toLeft);
}
