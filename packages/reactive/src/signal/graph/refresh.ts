import { context, innermostCell } from './context.js';
import { distrust, reportCycle } from './cycle.js';
import { endRun, startRun, track } from './links.js';
import { markConsumers } from './mark.js';
import { BUSY, type Cell, type Consumer, FRESH, IN_DOUBT, type Link, type Watcher } from './nodes.js';
import { closeBatch } from './queue.js';
import { isSame } from './write.js';

/**
 * A formula that reads a changed cell and then one in doubt refreshes the second from inside itself, so a chain of
 * those nests. Beyond this depth a cell first refreshes all its old sources, in the loop. That may compute one that it
 * no longer reads, but it keeps the stack flat.
 */
const MAX_LAZY_NESTING = 200;

export function read(cell: Cell): unknown {
  const consumer = context.consumer;
  if (cell.state !== FRESH) bringUpToDate(cell, consumer);
  if (consumer !== undefined && track(cell, consumer)) catchUpWithHooks(cell, consumer);
  if (cell.failure !== undefined) throw cell.failure.error;
  return cell.value;
}

export function peek(cell: Cell): unknown {
  if (cell.state !== FRESH) bringUpToDate(cell, undefined);
  if (cell.failure !== undefined) throw cell.failure.error;
  return cell.value;
}

/** A whole run of a watcher that reads just `cell`. It leaves the value or the failure in the cell. */
export function observe(watcher: Watcher, cell: Cell): void {
  if (cell.state !== FRESH) bringUpToDate(cell, undefined);
  startRun(watcher);
  if (track(cell, watcher)) catchUpWithHooks(cell, watcher);
}

/** Whether a source differs from what the watcher last read. A formula that pauses the watcher ends the search. */
export function hasChanged(watcher: Watcher): boolean {
  for (let link = watcher.firstSource; link !== undefined; link = link.nextSource) {
    const source = link.source;
    if (source.state !== FRESH) {
      // Watchers react in a flush, so no cell is BUSY and a batch is open.
      if (source.checkedAt !== context.clock) refresh(source);
      if (watcher.isWired === false) return false;
    }
    if (link.version !== source.version) return true;
  }
  return false;
}

/** A wire hook often writes the source's present value. The reader should start from that, and not run twice. */
function catchUpWithHooks(cell: Cell, consumer: Consumer): void {
  if (cell.state !== FRESH) bringUpToDate(cell, consumer);
  if (consumer.cursor?.source === cell) consumer.cursor.version = cell.version;
}

function bringUpToDate(cell: Cell, reader: Consumer | undefined): void {
  if (cell.state === BUSY) throw reportCycle(cell, reader);
  if (cell.checkedAt === context.clock) return;
  refresh(cell);
  closeBatch();
}

/** Most cells can tell from their first source that they must run, and are spared the walk. */
function refresh(cell: Cell): void {
  const first = cell.firstSource;
  const isDue =
    first === undefined ? cell.mustRun : first.source.state === FRESH && first.version !== first.source.version;
  if (isDue === true && context.batchDepth < MAX_LAZY_NESTING) rerun(cell);
  else walk(cell);
}

/** `walk` for one cell. */
function rerun(cell: Cell): void {
  const { consumer, batchDepth } = context;
  const evaluating = innermostCell(consumer);
  enter(cell, evaluating);
  context.batchDepth = batchDepth + 1;
  try {
    evaluate(cell, false);
    leave(cell);
  } catch (error) {
    cell.state = IN_DOUBT;
    cell.mustRun = true;
    cell.waiter = undefined;
    context.clock++;
    throw error;
  } finally {
    context.consumer = consumer;
    context.batchDepth = batchDepth;
  }
}

/** Walks up from `root` through the cells in doubt, and on the way back runs those whose sources have changed. */
function walk(root: Cell): void {
  const { consumer, batchDepth } = context;
  const evaluating = innermostCell(consumer);
  const isEager = batchDepth >= MAX_LAZY_NESTING;
  let cell = root;
  let link = enter(root, evaluating);
  context.batchDepth = batchDepth + 1;
  try {
    for (;;) {
      while (link !== undefined && (cell.mustRun === false || isEager)) {
        const source = link.source;
        if (source.state === IN_DOUBT && source.checkedAt !== context.clock) {
          cell.cursor = link;
          link = enter(source, cell);
          cell = source;
        } else {
          // A BUSY source means a cycle, which the run will report.
          if (link.version !== source.version || source.state === BUSY) cell.mustRun = true;
          link = link.nextSource;
        }
      }
      if (cell.mustRun === true) evaluate(cell, isEager);
      const done = cell;
      const waiter = done.waiter as Cell;
      leave(done);
      if (done === root) break;
      cell = waiter;
      const pending = cell.cursor as Link;
      if (pending.version !== done.version) cell.mustRun = true;
      link = pending.nextSource;
    }
  } catch (error) {
    // Formulas' errors are caught in `evaluate`, so the stack has run out. No cell may stay BUSY.
    for (let left: Cell | undefined = cell; left !== undefined && left !== evaluating; ) {
      const waiter: Cell | undefined = left.waiter;
      left.state = IN_DOUBT;
      left.mustRun = true;
      left.waiter = undefined;
      left = waiter;
    }
    context.clock++;
    throw error;
  } finally {
    context.consumer = consumer;
    context.batchDepth = batchDepth;
  }
}

function enter(cell: Cell, waiter: Cell | undefined): Link | undefined {
  cell.state = BUSY;
  cell.waiter = waiter;
  cell.checkedAt = context.clock;
  return cell.firstSource;
}

function leave(cell: Cell): void {
  // Marking stops at a BUSY cell, so after a write in the meantime the cell passes the doubt on by itself.
  const isCurrent = cell.checkedAt === context.clock;
  if (!isCurrent) markConsumers(cell);
  cell.state = isCurrent && cell.isWired === true ? FRESH : IN_DOUBT;
  cell.waiter = undefined;
}

/** Leaves `context` pointing at the cell: `walk` restores it once, at its end. */
function evaluate(cell: Cell, isDeep: boolean): void {
  const formula = cell.formula as (previous: unknown) => unknown;
  cell.mustRun = false;
  context.consumer = cell;
  startRun(cell);
  try {
    const value = formula(cell.value);
    if (cell.version === 0 || cell.failure !== undefined || !isSame(cell, cell.value, value)) {
      cell.value = value;
      cell.failure = undefined;
      cell.version = cell.runId;
    }
  } catch (error) {
    recordFailure(cell, error, isDeep);
  }
  endRun(cell);
}

function recordFailure(cell: Cell, error: unknown, isDeep: boolean): void {
  // The first read of a long chain has to nest. If that overflows, the fault is the reader's and not this cell's.
  if (isDeep && error instanceof RangeError) distrust(cell);
  if (cell.failure !== undefined && Object.is(cell.failure.error, error)) return;
  cell.failure = { error };
  cell.version = cell.runId;
}
