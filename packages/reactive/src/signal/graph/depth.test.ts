import { expect, test } from 'vitest';
import { computed, effect, signal } from '../index.js';

const DEPTH = 100_000;

function chain(head, next, isEvaluated = true) {
  const links = [head];
  for (let i = 0; i < DEPTH; i++) {
    const previous = links[i];
    links.push(computed(() => next(previous)));
    if (isEvaluated) links[i + 1].get();
  }
  return links;
}

test('a chain 100,000 deep is read, observed, changed and released', () => {
  const head = signal(0);
  const tail = chain(head, (previous) => previous.get() + 1)[DEPTH];
  head.set(1);
  expect(tail.get()).toBe(DEPTH + 1);
  const seen = [];
  const subscription = tail.subscribe((value) => seen.push(value));
  head.set(2);
  subscription.pause();
  head.set(3);
  subscription.resume();
  subscription.dispose();
  expect(seen).toEqual([DEPTH + 1, DEPTH + 2, DEPTH + 3]);
  expect(head.isWired).toBe(false);
});

//  step ──┬────┬────┐
//  head ─ c1 ─ c2 ─ c3 ...
test('so is one whose every link first reads the signal that changed', () => {
  const step = signal(1);
  const tail = chain(signal(0), (previous) => step.get() + previous.get())[DEPTH];
  const seen = [];
  effect(() => void seen.push(tail.get()));
  step.set(2);
  expect(seen).toEqual([DEPTH, 2 * DEPTH]);
});

test('an overflow on the first read of a long chain is not cached, and harms nothing else', () => {
  const links = chain(signal(0), (previous) => previous.get() + 1, false);
  expect(() => links[DEPTH].get()).toThrow(RangeError);
  for (const link of links) link.get();
  expect(links[DEPTH].get()).toBe(DEPTH);

  const other = signal(0);
  const seen = [];
  other.subscribe((value) => seen.push(value));
  other.set(1);
  expect(seen).toEqual([0, 1]);
});

test('two signals that swap which reads which are no cycle, however deep they lie', () => {
  const isSwapped = signal(false);
  const a = computed(() => (isSwapped.get() ? 1 : b.get()));
  const b = computed(() => (isSwapped.get() ? a.get() + 1 : 0));
  const tail = chain(a, (previous) => Number(isSwapped.get()) * 0 + previous.get())[DEPTH];
  isSwapped.set(true);
  expect([tail.get(), b.get()]).toEqual([1, 2]);
});
