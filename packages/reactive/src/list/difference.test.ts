import fc from 'fast-check';
import { expect, test } from 'vitest';
import { difference } from './difference.js';
import { range, replay } from './replay.fixture.js';

const SEED = 7_001;

function commonLength(a, b) {
  let row = new Array(b.length + 1).fill(0);
  for (const x of a) {
    const next = [0];
    for (const [j, y] of b.entries()) next.push(Object.is(x, y) ? row[j] + 1 : Math.max(row[j + 1], next[j]));
    row = next;
  }
  return row[b.length];
}

test(`a short difference keeps as many items as can be kept (seed ${SEED})`, () => {
  const items = fc.array(fc.constantFrom(0, -0, 1, 2, Number.NaN, undefined), { maxLength: 20, size: 'max' });
  const property = fc.property(items, items, (a, b) => {
    const deltas = difference(a, b);
    expect(replay([...a], deltas)).toEqual(b);
    expect(a.length - deltas.filter((delta) => delta.kind !== 'insert').length).toBe(commonLength(a, b));
  });
  fc.assert(property, { seed: SEED, numRuns: 1000 });
});

test(`a long difference is still right (seed ${SEED})`, () => {
  const items = fc.array(fc.nat(200), { minLength: 300, maxLength: 600 });
  const property = fc.property(items, items, (a, b) => void expect(replay([...a], difference(a, b))).toEqual(b));
  fc.assert(property, { seed: SEED, numRuns: 20 });
});

test('thousands of scattered removals give just those removals', () => {
  const before = range(50_000);
  const after = before.filter((n) => n % 10 !== 0);
  expect(difference(before, after).map((delta) => delta.value)).toEqual(before.filter((n) => n % 10 === 0));
});
