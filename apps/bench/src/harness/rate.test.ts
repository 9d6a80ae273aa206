import { expect, test } from 'vitest';
import { rate } from './rate.js';

test('the rate leaves out a slow start and the warm-up', async () => {
  let clock = 0;
  const run = (count) => {
    clock += clock === 0 ? 5000 : count * (clock < 5250 ? 0.1 : 0.01);
  };
  expect(await rate(run, () => clock)).toBeCloseTo(100_000);
});
