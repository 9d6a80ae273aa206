import { equal } from 'node:assert/strict';
import type { Workload } from '../../harness/node-side.js';
import { quickRate } from '../quick-rate.js';

/**
 * A library's own nodes, unwrapped, and how to use them. A process loads one library, so these calls are inlined and
 * every side runs the same graph.
 */
export interface Library<Node, Source extends Node, Effect> {
  signal(value: number): Source;
  computed(formula: () => number): Node;
  effect(body: () => void): Effect;
  read(node: Node): number;
  write(source: Source, value: number): void;
  dispose(effect: Effect): void;
}

/** Builds a graph, and returns what works it `count` times and checks both the values and how often effects ran. */
type Build = <N, S extends N, E>(library: Library<N, S, E>) => (count: number) => void;

const SIZE = 100;
/** The sum of 0 to SIZE - 1. */
const OFFSETS = (SIZE * (SIZE - 1)) / 2;
/** Keeps every value a small integer, so that a faster side does not start to pay for boxed numbers. */
const after = (value: number): number => (value + 1) & 0xffff;

/** Writes to `head`, under one effect on each leaf. The leaves must add up to `expected`, and all change each time. */
function drive<N, S extends N, E>(
  { effect, read, write }: Library<N, S, E>,
  head: S,
  leaves: readonly N[],
  expected: (value: number) => number,
): (count: number) => void {
  let value = 0;
  let total = 0;
  let runs = 0;
  for (const leaf of leaves) {
    effect(() => {
      total += read(leaf);
      runs++;
    });
  }
  return (count) => {
    runs = 0;
    for (let i = 0; i < count; i++) {
      total = 0;
      value = after(value);
      write(head, value);
      if (total !== expected(value)) throw new Error(`writing ${value} gave ${total}, not ${expected(value)}`);
    }
    equal(runs, count * leaves.length);
  };
}

const deep: Build = <N, S extends N, E>(library: Library<N, S, E>) => {
  const { signal, computed, read } = library;
  const head = signal(0);
  let tail: N = head;
  for (let i = 0; i < SIZE; i++) {
    const previous = tail;
    tail = computed(() => read(previous) + 1);
  }
  return drive(library, head, [tail], (value) => value + SIZE);
};

const broad: Build = (library) => {
  const { signal, computed, read } = library;
  const head = signal(0);
  const leaves = Array.from({ length: SIZE }, (_, i) => computed(() => read(head) + i));
  return drive(library, head, leaves, (value) => value * SIZE + OFFSETS);
};

const diamond: Build = (library) => {
  const { signal, computed, read } = library;
  const head = signal(0);
  const branches = Array.from({ length: SIZE }, (_, i) => computed(() => read(head) + i));
  const sum = computed(() => branches.reduce((total, branch) => total + read(branch), 0));
  return drive(library, head, [sum], (value) => value * SIZE + OFFSETS);
};

/** Every write makes each branch drop one source and take up another. */
const dynamic: Build = (library) => {
  const { signal, computed, read } = library;
  const head = signal(0);
  const branches = Array.from({ length: SIZE }, (_, i) => {
    const [odd, even] = [signal(i), signal(-i)];
    return computed(() => read(read(head) & 1 ? odd : even));
  });
  const sum = computed(() => branches.reduce((total, branch) => total + read(branch), 0));
  return drive(library, head, [sum], (value) => (value & 1 ? OFFSETS : -OFFSETS));
};

/** Makes SIZE triples of a signal, a computed and an effect, which are all alive together, and then disposes of them. */
const creation: Build =
  ({ signal, computed, effect, read, dispose }) =>
  (count) => {
    for (let round = 0; round < count; round++) {
      let total = 0;
      const effects = [];
      for (let i = 0; i < SIZE; i++) {
        const source = signal(i);
        const double = computed(() => read(source) * 2);
        effects.push(
          effect(() => {
            total += read(double);
          }),
        );
      }
      for (const made of effects) dispose(made);
      equal(total, 2 * OFFSETS);
    }
  };

const shapes = { deep, broad, diamond, dynamic, creation };
export type Shape = keyof typeof shapes;

export function workloadOf<N, S extends N, E>(library: Library<N, S, E>): Workload<Shape> {
  return (shape) => quickRate(shapes[shape](library));
}
