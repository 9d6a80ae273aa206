import { expect, test } from 'vitest';
import { scope } from '../index.js';

test('hooks hear each change once, through an owner too, and disposal is not a pause', () => {
  const log = [];
  const outer = scope();
  const inner = outer.run(() => scope());
  outer.onError((error) => log.push(error.message));
  inner.onPause(() => {
    throw new Error('pause');
  });
  inner.onResume(() => log.push('resume'));
  inner.onDispose(() => log.push('dispose'));
  outer.pause();
  inner.pause();
  outer.resume();
  expect(log).toEqual(['pause']);
  inner.resume();
  outer.dispose();
  expect(log).toEqual(['pause', 'resume', 'dispose']);
});
