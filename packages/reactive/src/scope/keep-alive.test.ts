import { expect, test } from 'vitest';
import { scope } from '../index.js';

test('a shared scope goes with its last link, paused or not', () => {
  const shared = scope();
  const user = scope(() => shared.keepAlive());
  const link = shared.keepAlive();
  user.pause();
  link.dispose();
  expect(shared.isDisposed).toBe(false);
  user.dispose();
  expect(shared.isDisposed).toBe(true);
  expect(shared.keepAlive().isDisposed).toBe(true);
});

test('disposing of a scope by hand closes its links', () => {
  const shared = scope();
  const link = shared.keepAlive();
  shared.dispose();
  expect(link.isDisposed).toBe(true);
});
