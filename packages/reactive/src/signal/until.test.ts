import { expect, test } from 'vitest';
import { graphNode, scope, signal, until } from '../index.js';
import { fail } from './log.fixture.js';

const never = () => false;

test('checks the present value first, and lets go', async () => {
  const n = signal(1);
  const present = until(n, (value) => value === 1);
  expect(n.isWired).toBe(false);
  const later = until(n, (value) => value > 2);
  const changed = n.changes.next();
  for (const value of [2, 3, 4]) n.set(value);
  expect([await present, await later, await changed, n.isWired]).toEqual([1, 3, 2, false]);
});

test('rejects when cancelled, timed out, or left by its scope', async () => {
  const n = signal(1);
  const controller = new AbortController();
  const cancelled = until(n, never, { signal: controller.signal });
  controller.abort(new Error('enough'));
  await expect(cancelled).rejects.toThrow('enough');
  await expect(until(n, never, { timeout: 0 })).rejects.toThrow('ERR_TIMEOUT');
  const owner = scope();
  const orphan = owner.run(() => until(n, never));
  owner.dispose();
  await expect(orphan).rejects.toThrow('ERR_DISPOSED');
  expect(n.isWired).toBe(false);
});

test('rejects on errors and bad input', async () => {
  await expect(until(signal('held').map(fail), never)).rejects.toThrow('held');
  await expect(until(signal('thrown'), fail)).rejects.toThrow('thrown');
  await expect(until(1, never)).rejects.toThrow('must be a signal');
  await expect(until(signal(1), 1)).rejects.toThrow('must be a function');
});

test('does not wait for ever on a disposed signal', async () => {
  const n = signal(1);
  const early = until(n, never);
  graphNode(n).dispose();
  await expect(early).rejects.toThrow('ERR_DISPOSED');
  await expect(until(n, never)).rejects.toThrow('ERR_DISPOSED');
  expect(await until(n, () => true)).toBe(1);
});
