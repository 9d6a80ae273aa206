import type { Cell } from './graph/index.js';

/** Brings the cell up to date through `read` or `peek`, and names its state, be that a value or an error. */
export function versionOf(cell: Cell, access: (cell: Cell) => unknown): number {
  try {
    access(cell);
  } catch (error) {
    // Anything else, such as a cycle through the caller, is not this cell's state.
    if (cell.failure === undefined || !Object.is(cell.failure.error, error)) throw error;
  }
  return cell.version;
}
