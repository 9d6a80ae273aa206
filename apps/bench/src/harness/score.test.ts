import { expect, test } from 'vitest';
import { median, scoreMean, scoreRow } from './score.js';

const side = (name) => ({ name, command: [name] });
const row = (peers, rest) => ({ name: 'row', unit: 'x', skerry: side('s'), peers: [...peers].map(side), ...rest });

test('the median sorts by value, and averages the middle two of an even count', () => {
  expect([median([7]), median([100, 9, 20]), median([100, 9, 20, 10])]).toEqual([7, 20, 15]);
});

test('the ratio is the median of paired ratios, not the ratio of medians', () => {
  const ours = [10, 20, 90];
  const theirs = [5, 2, 30];
  expect(scoreRow(row('a', { target: 4 }), [ours, theirs])).toMatchObject({ ratios: [2, 10, 3], ratio: 3, met: false });
});

test('the ratio is to the best peer, in either direction', () => {
  expect(scoreRow(row('ab', { target: 3 }), [[12], [2], [4]])).toMatchObject({ peer: 'b', ratio: 3, met: true });
  expect(scoreRow(row('ab', { better: 'lower' }), [[4], [2], [8]])).toMatchObject({
    peer: 'a',
    ratio: 0.5,
    met: undefined,
  });
});

test('a bound needs no peer, and a target does', () => {
  const bounded = row('', { better: 'lower', bound: 1200 });
  expect([1200, 1201].map((bytes) => scoreRow(bounded, [[bytes]]).met)).toEqual([true, false]);
  expect(scoreRow(row('', { target: 1 }), [[1]]).met).toBe(false);
});

test('a geometric mean is given only when all of its rows ran', () => {
  const rows = [row('a'), row('a')];
  const mean = { name: 'mean', rows, target: 3 };
  const scores = new Map([[rows[0], scoreRow(rows[0], [[8], [1]])]]);
  expect(scoreMean(mean, scores)).toBeUndefined();
  scores.set(rows[1], scoreRow(rows[1], [[1], [2]]));
  expect(scoreMean(mean, scores)).toMatchObject({ ratio: expect.closeTo(2), met: false });
});
