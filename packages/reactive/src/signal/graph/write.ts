import { SkerryError } from '../../skerry-error.js';
import { context, untracked } from './context.js';
import { dropSources } from './links.js';
import { markConsumers } from './mark.js';
import { BUSY, type Cell, FRESH, IN_DOUBT } from './nodes.js';
import { closeBatch, rememberUndo } from './queue.js';

export function isSame(cell: Cell, a: unknown, b: unknown): boolean {
  const equals = cell.traits?.equals;
  if (equals !== undefined) return equals !== false && isSameBy(equals, a, b);
  // `Object.is`, spelled out: the optimizer calls a builtin for it, and inlines this.
  // biome-ignore lint/suspicious/noSelfCompare: only NaN differs from itself
  return a === b ? a !== 0 || 1 / (a as number) === 1 / (b as number) : a !== a && b !== b;
}

function isSameBy(equals: (a: unknown, b: unknown) => boolean, a: unknown, b: unknown): boolean {
  return untracked(() => equals(a, b));
}

/** For a cell with no formula. Outside a batch it runs the watchers, and throws what they threw. */
export function write(cell: Cell, value: unknown): void {
  if (cell.failure !== undefined) {
    cell.failure = undefined;
  } else if (isSame(cell, cell.value, value)) {
    return;
  } else if (cell.undo !== undefined) {
    // Back where the batch began: with the old version too, those who read it then have nothing to redo.
    if (isSame(cell, cell.undo.value, value)) {
      publish(cell, cell.undo.value, cell.undo.version);
      return;
    }
  } else if (context.batchDepth > 0) {
    rememberUndo(cell);
  }
  publish(cell, value, ++context.serial);
}

/** Makes reads of a cell with no formula throw, until the next write. */
export function writeFailure(cell: Cell, error: unknown): void {
  cell.failure = { error };
  publish(cell, cell.value, ++context.serial);
}

function publish(cell: Cell, value: unknown, version: number): void {
  cell.value = value;
  cell.version = version;
  context.clock++;
  if (cell.firstConsumer === undefined) return;
  markConsumers(cell);
  closeBatch();
}

/**
 * Gives the cell a formula, which runs when it is next read even if it is the same one. `undefined` takes the formula
 * away and keeps what it last computed. The caller holds a batch open.
 */
export function setFormula(cell: Cell, formula: Cell['formula']): void {
  checkNotFrozen(cell);
  if (cell.state === BUSY) {
    const name = cell.traits?.name ?? 'a signal';
    throw new SkerryError('ERR_CYCLE', `${name} was written by the formula it follows; return the value instead`);
  }
  cell.formula = formula;
  cell.mustRun = formula !== undefined;
  cell.state = formula === undefined ? FRESH : IN_DOUBT;
  context.clock++;
  if (formula === undefined) dropSources(cell);
  else markConsumers(cell);
}

/** Never runs. As a formula it sends `set` down the slow path, so a plain write needs no test for disposal. */
const frozen = (previous: unknown): unknown => previous;

export function isFrozen(cell: Cell): boolean {
  return cell.formula === frozen;
}

/** Cuts the cell from its sources for good; it keeps its value or its error. The caller holds a batch open. */
export function freeze(cell: Cell): void {
  setFormula(cell, undefined);
  cell.formula = frozen;
}

export function checkNotFrozen(cell: Cell): void {
  if (!isFrozen(cell)) return;
  const name = cell.traits?.name ?? 'the signal';
  throw new SkerryError('ERR_DISPOSED', `${name} was disposed of and keeps its last value; write to a new one`);
}
