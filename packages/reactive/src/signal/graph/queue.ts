import { addFailure, type Failures, throwFailures } from '../../failures.js';
import { SkerryError } from '../../skerry-error.js';
import { context } from './context.js';
import type { Cell, Undo, Watcher } from './nodes.js';

/**
 * The run on which a watcher that keeps waking watchers is given up. Counting for each watcher lets a long relay of
 * different effects finish, and spares one that only looks on.
 */
const MAX_FEEDBACK_RUNS = 100;
/** Ends the loops that escape that count by making new watchers as they go. */
const MAX_WAVES = 1_000_000;
/** A larger array is let go after the flush that needed it. */
const MAX_KEPT_SLOTS = 16_384;

/** What waits for the outermost batch to close. A flush leaves it empty, so nothing passes to another isolate. */
const pending = {
  hasWork: false,
  /** Slots are cleared and reused, since resizing an array costs more than a small flush. */
  watchers: [] as (Watcher | undefined)[],
  size: 0,
  needsSorting: false,
  undo: undefined as Undo | undefined,
  failures: undefined as Failures,
  /** The watchers whose `feedbacks` the flush must reset. */
  feeders: [] as Watcher[],
};

export function enqueue(watcher: Watcher): void {
  if (watcher.isQueued === true) return;
  watcher.isQueued = true;
  pending.watchers[pending.size++] = watcher;
  pending.hasWork = true;
  if (watcher.rank !== undefined) pending.needsSorting = true;
}

/** Notes the cell's value until the open batch has been flushed. */
export function rememberUndo(cell: Cell): void {
  cell.undo = pending.undo = { cell, value: cell.value, version: cell.version, next: pending.undo };
  pending.hasWork = true;
}

/** Keeps an error for whoever closes the outermost batch. */
export function deferFailure(error: unknown): void {
  pending.failures = addFailure(pending.failures, error);
  pending.hasWork = true;
}

/** Call after lowering `context.batchDepth`. If no batch is left, runs the watchers and throws what they threw. */
export function closeBatch(): void {
  if (pending.hasWork === true && context.batchDepth === 0) flush();
}

/** Only for use during a flush. A watcher that is run ahead of its turn is skipped when the turn comes. */
export function runIfQueued(watcher: Watcher, isOverdue = false): void {
  if (watcher.isQueued === false) return;
  watcher.isQueued = false;
  const sizeBefore = pending.size;
  try {
    if (isOverdue || watcher.feedbacks >= MAX_FEEDBACK_RUNS - 1) {
      watcher.reaction.abandon(runaway());
    } else {
      watcher.reaction.react();
    }
  } catch (error) {
    deferFailure(error);
  }
  if (pending.size !== sizeBefore && watcher.feedbacks++ === 0) pending.feeders.push(watcher);
}

function runaway(): SkerryError {
  return new SkerryError(
    'ERR_RUNAWAY',
    'an effect or listener kept changing signals that made it run again, and was disposed of; ' +
      'write only when the value must change, or read it with peek()',
  );
}

/** Runs in waves: what one wave queues forms the next. */
function flush(): void {
  const watchers = pending.watchers;
  let failures: Failures;
  context.batchDepth = 1;
  try {
    for (let wave = 0; pending.size > 0 && wave <= 2 * MAX_WAVES; wave++) {
      const end = pending.size;
      if (pending.needsSorting === true) sortWave(end);
      for (let i = 0; i < end; i++) {
        const watcher = watchers[i] as Watcher;
        watchers[i] = undefined;
        runIfQueued(watcher, wave >= MAX_WAVES);
      }
      for (let i = end; i < pending.size; i++) {
        watchers[i - end] = watchers[i];
        watchers[i] = undefined;
      }
      pending.size -= end;
    }
  } finally {
    context.batchDepth = 0;
    // Watchers are left only if the stack ran out, or error handlers kept a runaway going.
    while (pending.size > 0) {
      const left = watchers[--pending.size];
      watchers[pending.size] = undefined;
      if (left !== undefined) left.isQueued = false;
    }
    while (pending.feeders.length > 0) (pending.feeders.pop() as Watcher).feedbacks = 0;
    for (let undo = pending.undo; undo !== undefined; undo = undo.next) undo.cell.undo = undefined;
    if (watchers.length > MAX_KEPT_SLOTS) watchers.length = 0;
    failures = pending.failures;
    pending.undo = undefined;
    pending.failures = undefined;
    pending.hasWork = false;
  }
  if (failures !== undefined) throwFailures(failures);
}

function sortWave(end: number): void {
  pending.needsSorting = false;
  const wave = pending.watchers.slice(0, end) as Watcher[];
  wave.sort((a, b) => (b.rank?.priority ?? 0) - (a.rank?.priority ?? 0) || a.age - b.age);
  for (let i = 0; i < end; i++) pending.watchers[i] = wave[i];
}
