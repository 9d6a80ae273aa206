import { Cell, type Consumer } from './nodes.js';

interface Context {
  /** Whose reads are being recorded. */
  consumer: Consumer | undefined;
  /** The innermost running cell, while `consumer` is not a cell. Whoever hides a cell that way notes it here. */
  hidden: Cell | undefined;
  /** Open batches. A running formula, watcher or flush counts as one, so this also measures the stack. */
  batchDepth: number;
  /** Advances on every write. */
  clock: number;
  /** The last number given out as a version, a run's id or a watcher's age. */
  serial: number;
}

/**
 * Shared by all the isolates of a thread. The two counters only grow and belong to nobody. Whoever changes another
 * field restores it in a `finally` or a `catch`, by plain assignment: after a stack overflow a call could fail again.
 */
export const context: Context = {
  consumer: undefined,
  hidden: undefined,
  batchDepth: 0,
  clock: 0,
  serial: 1,
};

/** The cell whose formula is running, given `context.consumer`. It shows through `untracked` and effects. */
export function innermostCell(consumer: Consumer | undefined): Cell | undefined {
  return consumer instanceof Cell ? consumer : context.hidden;
}

export function untracked<T>(body: () => T): T {
  const { consumer: outer, hidden } = context;
  context.hidden = innermostCell(outer);
  context.consumer = undefined;
  try {
    return body();
  } finally {
    context.consumer = outer;
    context.hidden = hidden;
  }
}
