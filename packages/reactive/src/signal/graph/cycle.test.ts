import { expect, test } from 'vitest';
import { computed, effect, untrack } from '../../index.js';

test.each([
  ['untrack', untrack],
  ['an effect', (body) => effect(() => void body())],
])('a cycle that passes through %s names every member', (_, hide) => {
  const a = computed(() => b.get(), { name: 'a' });
  const b = computed(() => hide(() => c.get()), { name: 'b' });
  const c = computed(() => hide(() => a.get()), { name: 'c' });
  expect(() => a.get()).toThrow('a -> b -> c -> a');
});
