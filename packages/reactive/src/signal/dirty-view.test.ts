import { expect, test } from 'vitest';
import { computed, dirtyView, signal } from '../index.js';
import { fail, logOf } from './log.fixture.js';

test('tells listeners of the last value only, on flush', () => {
  const source = signal(0);
  const view = dirtyView(source);
  const log = logOf(view);
  source.set(1);
  source.set(2);
  expect([view.get(), view.isDirty, source.isWired]).toEqual([0, true, false]);
  expect([view.flush(), view.isDirty, view.flush()]).toEqual([true, false, false]);
  expect(log).toEqual([0, 2]);
});

test('isDirty can be observed, and is false again when the source comes back', () => {
  const source = signal(0);
  const view = dirtyView(source);
  const log = logOf(computed(() => view.isDirty));
  for (const n of [1, 0, 2]) source.set(n);
  view.flush();
  expect(log).toEqual([false, true, false, true, false]);
});

test('takes errors, and changes made in place', () => {
  const items = [];
  const source = signal(items, { equals: false });
  const view = dirtyView(source);
  const log = logOf(view);
  expect(view.isDirty).toBe(false);
  source.set(items);
  view.flush();
  source.follow(() => fail('bad'));
  view.flush();
  expect([log, view.isDirty]).toEqual([[items, items, 'bad'], false]);
});
