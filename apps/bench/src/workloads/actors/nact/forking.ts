import { dispatch, stop } from 'nact';
import { compute, WORKERS } from '../problems.js';
import { type Actor, actor, gather, type Start } from './actor.js';

export const throughput: Start = (system, size, done) => {
  const sink = gather(system, WORKERS, done);
  const workers = Array.from({ length: WORKERS }, () => {
    let count = 0;
    return actor(system, (theta: number) => {
      count += compute(theta);
      if (count === size) dispatch(sink, count);
    });
  });
  for (let i = 0; i < size; i++) for (const worker of workers) dispatch(worker, 37.2);
};

export const creation: Start = (system, size, done) => {
  const sink = gather(system, size, done);
  for (let i = 0; i < size; i++) {
    const once: Actor = actor(system, (theta: number) => {
      dispatch(sink, compute(theta));
      stop(once);
    });
    dispatch(once, 37.2);
  }
};

export const fibonacci: Start = (system, size, done) => {
  // A nact actor runs only on a message, so its first one carries what the other sides pass to `spawn`.
  function fork(n: number, parent: Actor): void {
    let sum = 0;
    let left = 2;
    function finish(value: number): void {
      dispatch(parent, value);
      stop(self);
    }
    const self: Actor = actor(system, (message: number | { n: number }) => {
      if (typeof message === 'number') {
        sum += message;
        if (--left === 0) finish(sum);
      } else if (message.n <= 2) finish(1);
      else {
        fork(message.n - 1, self);
        fork(message.n - 2, self);
      }
    });
    dispatch(self, { n });
  }
  fork(size, actor(system, done));
};
