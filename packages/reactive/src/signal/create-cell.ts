import { checkFunction, checkObject, invalidArgument } from '../arguments.js';
import { Cell, freeze, isFrozen } from './graph/index.js';
import { OnWire } from './on-wire.js';
import type { SignalOptions } from './signal.js';

export function createCell<T>(
  value: T | undefined,
  formula: ((previous: T | undefined) => T) | undefined,
  options: SignalOptions<T> | undefined,
): Cell {
  const cell = new Cell(value, formula as Cell['formula']);
  if (options !== undefined) applyOptions(cell, options as SignalOptions<unknown>);
  return cell;
}

function applyOptions(cell: Cell, options: SignalOptions<unknown>): void {
  checkObject('the options', options);
  const { name, equals, onWire, autoDispose } = options;
  if (name !== undefined && typeof name !== 'string') throw invalidArgument('name', 'a string', name);
  if (equals !== undefined && equals !== false && typeof equals !== 'function') {
    throw invalidArgument('equals', 'a function or false', equals);
  }
  if (onWire !== undefined) checkFunction('onWire', onWire);
  if (autoDispose !== undefined && typeof autoDispose !== 'boolean') {
    throw invalidArgument('autoDispose', 'true or false', autoDispose);
  }
  const start = autoDispose ? thenDispose(cell, onWire) : onWire;
  cell.traits = { name, equals, hook: start && new OnWire(cell, start) };
}

function thenDispose(cell: Cell, onWire: SignalOptions<unknown>['onWire']): (count: number) => () => void {
  return (count) => {
    const stop = onWire?.(count);
    return () => {
      try {
        if (typeof stop === 'function') stop();
      } finally {
        if (!isFrozen(cell)) freeze(cell);
      }
    };
  };
}
