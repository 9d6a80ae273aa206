import { type ReactiveFramework, testSuite } from 'reactive-framework-test-suite';
import { describe, expect, test } from 'vitest';
import { scope } from '../scope/scope.js';
import { batch, computed, effect, signal, untrack } from './index.js';

const framework: ReactiveFramework = {
  signal(initial) {
    const created = signal(initial);
    return { read: () => created.get(), write: (value) => created.set(value) };
  },
  computed(compute) {
    const created = computed(compute);
    return { read: () => created.get() };
  },
  effect(body) {
    const created = effect(body);
    return () => created.dispose();
  },
  // Not disposed of: some cases leave behind a cleanup that throws.
  run: (body) => void scope(body),
  batch,
  untracked: untrack,
};

// The other section records design choices, where every answer is valid.
const scored = testSuite.filter((section) => section.type !== 'behavioral');

test('the suite has 163 scored cases', () => {
  expect(scored.flatMap((section) => Object.keys(section.cases))).toHaveLength(163);
});

// A case skips itself by throwing, which fails here.
describe.each(scored)('$section', ({ cases }) => {
  test.each(Object.entries(cases))('%s', (_name, run) => {
    framework.run(() => run(framework));
  });
});
