import { type Channel, defineIsolate, type Isolate } from 'skerry';
import { RING } from '../problems.js';
import type { Job } from './job.js';

const Pong = defineIsolate(import.meta.url, 'pong', (self: Isolate<{ type: 'ping'; from: Channel<'pong'> }>) => {
  self.receive(({ from }) => from.send('pong'));
});

export const Ping = defineIsolate(import.meta.url, 'ping', (self: Isolate<'pong'>, { size, done }: Job) => {
  const pong = self.spawn(Pong).channel;
  let pongs = 0;
  self.receive(() => (++pongs < size ? pong.send({ type: 'ping', from: self.channel }) : done.send(pongs)));
  pong.send({ type: 'ping', from: self.channel });
});

type Count = 'increment' | { type: 'retrieve'; from: Channel<number> };

const Counter = defineIsolate(import.meta.url, 'counter', (self: Isolate<Count>) => {
  let count = 0;
  self.receive((event) => (event === 'increment' ? count++ : event.from.send(count)));
});

export const Producer = defineIsolate(import.meta.url, 'producer', async (self: Isolate<number>, job: Job) => {
  const counter = self.spawn(Counter).channel;
  self.receive((count) => job.done.send(count));
  for (let i = 0; i < job.size; i++) if (!counter.send('increment')) await counter.ready();
  counter.send({ type: 'retrieve', from: self.channel });
});

const Link = defineIsolate(import.meta.url, 'link', (self: Isolate<number>, next: Channel<number>) => {
  self.receive((hops) => next.send(hops + 1));
});

/** The first member of the ring. The token counts its hops. */
export const Ring = defineIsolate(import.meta.url, 'ring', (self: Isolate<number>, { size, done }: Job) => {
  let next = self.channel;
  for (let i = 1; i < RING; i++) next = self.spawn(Link, next).channel;
  self.receive((hops) => (hops < size ? next.send(hops + 1) : done.send(hops)));
  next.send(1);
});
