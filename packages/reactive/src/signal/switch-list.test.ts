import { expect, test } from 'vitest';
import { batch, signal } from '../index.js';
import { list } from '../list/index.js';
import { logOf } from './log.fixture.js';

test('passes on edits, and gives a switch as a difference', () => {
  const [a, b] = [list([1, 2]), list([2, 3])];
  const chosen = signal(a);
  const shown = chosen.switchMap((inner) => inner);
  const log = logOf(shown.deltas);
  a.push(3);
  chosen.set(b);
  a.push(9);
  b.setAt(0, 7);
  expect(log).toEqual([
    [{ kind: 'insert', index: 2, value: 3 }],
    [{ kind: 'remove', index: 0, value: 1 }],
    [{ kind: 'update', index: 0, value: 7, previous: 2 }],
  ]);
  expect([shown.get(), a.isWired]).toEqual([[7, 3], false]);
});

test('keeps its views right through edits around a switch, and through a wrong kind', () => {
  const [a, b] = [list([1]), list([2])];
  const chosen = signal(a);
  const doubled = chosen.switchMap((inner) => inner).mapItems((n) => n * 2);
  expect(doubled.get()).toEqual([2]);
  batch(() => [a.push(5), chosen.set(b), b.push(3)]);
  expect(doubled.get()).toEqual([4, 6]);
  chosen.set(signal([]));
  expect(() => doubled.get()).toThrow('must be a list');
  b.removeAt(0);
  chosen.set(b);
  expect(doubled.get()).toEqual([6]);
});
