import { invalidArgument } from '../arguments.js';
import { ListNode } from '../list/list-node.js';
import type { ScopeNode } from '../scope/scope.js';
import { currentClock } from '../scope/time.js';
import { batch } from '../signal/batch.js';
import type { Cell, WireHook } from '../signal/graph/index.js';
import { SignalNode } from '../signal/signal-node.js';
import { ResourceNode } from './resource-node.js';

/**
 * Disposes of `scope` once the instance has gone unobserved for `delay`. An observed formula that looked it up counts
 * as an observer, since it would only make the instance again; so does a pending promise that was handed out.
 */
export function disposeWhenIdle(scope: ScopeNode, instance: unknown, presence: Cell, delay: number): void {
  if (!(instance instanceof SignalNode)) {
    throw invalidArgument('an instance of a family with autoDispose', 'a signal or a resource', instance);
  }
  const cells = [presence, instance.cell];
  if (instance instanceof ResourceNode) cells.push(instance.outcomeCell);
  // Views, deltas and the size observe a list without its array.
  if (instance instanceof ListNode) cells.push(instance.revisions);
  const clock = currentClock();
  let cancelTimer: (() => void) | undefined;

  const expire = (): void => {
    const awaited = instance instanceof ResourceNode ? instance.awaited : undefined;
    if (awaited !== undefined) awaited.then(review, review);
    else batch(() => scope.dispose());
  };
  const review = (): void => {
    cancelTimer?.();
    const isIdle = !scope.isDisposed && !cells.some((cell) => cell.isWired);
    cancelTimer = isIdle ? clock.setTimer(expire, delay) : undefined;
  };

  for (const cell of cells) scope.onDispose(watchWiring(cell, review));
  scope.onDispose(review);
  review();
}

/** Calls `notify` beside the cell's own hook. Returns what undoes that, unless another hook has been added on top. */
function watchWiring(cell: Cell, notify: () => void): () => void {
  cell.traits ??= { name: undefined, equals: undefined, hook: undefined };
  const traits = cell.traits;
  const inner = traits.hook;
  const hook: WireHook = {
    onWired() {
      notify();
      inner?.onWired();
    },
    onUnwired() {
      notify();
      inner?.onUnwired();
    },
  };
  traits.hook = hook;
  return () => {
    if (traits.hook === hook) traits.hook = inner;
  };
}
