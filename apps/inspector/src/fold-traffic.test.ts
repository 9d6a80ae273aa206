import { expect, test } from 'vitest';
import { foldTraffic } from './fold-traffic.js';

const edge = (from, to) => ({ from, to, rate: 1, events: 2, calls: 3 });
const many = (make) => Array.from({ length: 1000 }, (_, index) => make(index));

test('a small graph is left as it is', () => {
  const edges = [edge('main', 'a'), edge('a', 'b'), edge('b', 'main'), edge('b', 'b')];
  expect(foldTraffic(edges, undefined)).toEqual(edges);
});

test('a wide fan keeps the favourite and the fastest, and sums the rest', () => {
  const folded = foldTraffic(
    many((index) => edge('main', `w${index}`)),
    'w999',
  );
  expect(folded.map(({ to }) => to)).toEqual(['w999', 'w0', 'w1', 'w2', 'w3', 'w4', 'others']);
  expect(folded.at(-1)).toMatchObject({ rate: 994, events: 2 * 994, calls: 3 * 994 });
});

test('many separate pairs give a bounded graph', () => {
  expect(
    foldTraffic(
      many((index) => edge(`a${index}`, `b${index}`)),
      undefined,
    ),
  ).toHaveLength(13);
});
