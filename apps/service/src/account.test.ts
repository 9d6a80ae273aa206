import { expect, test } from 'vitest';
import { Account } from './account.js';

test('a bucket empties, says how long to wait, and never fills past its rate', () => {
  const account = new Account(2, 0);
  expect([0, 0, 15_000, 30_000, 1e9].map((now) => account.visit(now))).toEqual([
    { allowed: true, requests: 1, remaining: 1 },
    { allowed: true, requests: 2, remaining: 0 },
    { allowed: false, wait: 15_000 },
    { allowed: true, requests: 3, remaining: 0 },
    { allowed: true, requests: 4, remaining: 1 },
  ]);
});
