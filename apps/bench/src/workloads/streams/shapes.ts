import { equal } from 'node:assert/strict';
import type { Workload } from '../../harness/node-side.js';
import { quickRate } from '../quick-rate.js';

interface Source {
  subscribe(listener: (event: number) => void): unknown;
}

export interface Library<Subject extends Source> {
  create(): Subject;
  emit(subject: Subject, event: number): void;
  /** Applies `steps` in their order: map, filter, map, scan. */
  chain(subject: Subject): Source;
}

export const steps = {
  increment: (n: number): number => n + 1,
  isEven: (n: number): boolean => n % 2 === 0,
  triple: (n: number): number => n * 3,
  add: (sum: number, n: number): number => (sum + n) & 0xffff,
};

const shapes = {
  emit: { listeners: 1, isChained: false },
  'operator chain': { listeners: 1, isChained: true },
  'fan-out': { listeners: 100, isChained: false },
};
export type Shape = keyof typeof shapes;

/** Events go in blocks of 0 to BLOCK - 1, whose result is known beforehand, so that checking costs next to nothing. */
const BLOCK = 64;
const block = Array.from({ length: BLOCK }, (_, n) => n);
const chained = block.map(steps.increment).filter(steps.isEven).map(steps.triple);

export function workloadOf<Subject extends Source>({ create, emit, chain }: Library<Subject>): Workload<Shape> {
  return (shape) => {
    const { listeners, isChained } = shapes[shape];
    const subject = create();
    const source = isChained ? chain(subject) : subject;
    let heard = 0;
    let state = 0;
    let expected = 0;
    for (let i = 0; i < listeners; i++) {
      source.subscribe((event) => {
        heard++;
        state = isChained ? event : steps.add(state, event);
      });
    }
    const events = isChained ? chained : block;
    const blockSum = events.reduce(steps.add, 0) * listeners;
    return quickRate((count) => {
      for (let sent = 0; sent < count; sent += BLOCK) {
        heard = 0;
        for (let n = 0; n < BLOCK; n++) emit(subject, n);
        expected = steps.add(expected, blockSum);
        if (heard !== events.length * listeners) throw new Error(`${heard} events of a block were heard`);
      }
      equal(count % BLOCK, 0);
      equal(state, expected);
    });
  };
}
