import { type Channel, defineIsolate, type Isolate } from 'skerry';
import { compute, WORKERS } from '../problems.js';
import type { Job } from './job.js';

/** Sends on the sum of the next `count` events. */
function gather(self: Isolate<number>, count: number, to: Channel<number>, then?: () => void): void {
  let sum = 0;
  let left = count;
  self.receive((part) => {
    sum += part;
    if (--left > 0) return;
    to.send(sum);
    then?.();
  });
}

const Worker = defineIsolate(import.meta.url, 'worker', (self: Isolate<number>, { size, done }: Job) => {
  let count = 0;
  self.receive((theta) => {
    count += compute(theta);
    if (count === size) done.send(count);
  });
});

export const Throughput = defineIsolate(import.meta.url, 'throughput', async (self: Isolate<number>, job: Job) => {
  const { size, done } = job;
  const workers = Array.from({ length: WORKERS }, () => self.spawn(Worker, { size, done: self.channel }).channel);
  gather(self, WORKERS, done);
  for (let i = 0; i < size; i++) for (const worker of workers) if (!worker.send(37.2)) await worker.ready();
});

const Once = defineIsolate(import.meta.url, 'once', (self: Isolate<number>, parent: Channel<number>) => {
  self.receive((theta) => {
    parent.send(compute(theta));
    self.stop();
  });
});

export const Creation = defineIsolate(import.meta.url, 'creation', (self: Isolate<number>, { size, done }: Job) => {
  gather(self, size, done);
  for (let i = 0; i < size; i++) self.spawn(Once, self.channel).channel.send(37.2);
});

export const Fibonacci = defineIsolate(import.meta.url, 'fibonacci', (self: Isolate<number>, job: Job): void => {
  const { size, done } = job;
  if (size <= 2) {
    done.send(1);
    self.stop();
    return;
  }
  self.spawn(Fibonacci, { size: size - 1, done: self.channel });
  self.spawn(Fibonacci, { size: size - 2, done: self.channel });
  gather(self, 2, done, () => self.stop());
});

export const Skynet = defineIsolate(
  import.meta.url,
  'skynet',
  (self: Isolate<number>, { first = 0, size, done }: Job & { first?: number }): void => {
    if (size === 1) {
      done.send(first);
      self.stop();
      return;
    }
    const part = size / 10;
    for (let i = 0; i < 10; i++) self.spawn(Skynet, { first: first + i * part, size: part, done: self.channel });
    gather(self, 10, done, () => self.stop());
  },
);
