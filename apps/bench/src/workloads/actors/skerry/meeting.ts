import { type Channel, defineIsolate, type Isolate } from 'skerry';
import { CHAMENEOS, complement, nextSeed, PEERS } from '../problems.js';
import type { Job } from './job.js';

type Ball = 'start' | { type: 'ping' | 'pong'; from: number };

const Peer = defineIsolate(import.meta.url, 'peer', (self: Isolate<Ball>, { id, size, done }: Job & { id: number }) => {
  let peers: Channel<Ball>[] = [];
  let seed = id;
  let pongs = 0;
  function ping(): void {
    seed = nextSeed(seed);
    peers[seed % PEERS].send({ type: 'ping', from: id });
  }
  self.receive((event) => {
    if (event === 'start') ping();
    else if (event.type === 'ping') peers[event.from].send({ type: 'pong', from: id });
    else if (event.from !== seed % PEERS) throw new Error(`a pong from ${event.from}, who was not pinged`);
    else if (++pongs < size) ping();
    else done.send(pongs);
  });
  return {
    meet(all: Channel<Ball>[]): void {
      peers = all;
    },
  };
});

export const Big = defineIsolate(import.meta.url, 'big', async (self: Isolate<number>, { size, done }: Job) => {
  const refs = Array.from({ length: PEERS }, (_, id) => self.spawn(Peer, { id, size, done: self.channel }));
  const peers = refs.map((ref) => ref.channel);
  let left = PEERS;
  let sum = 0;
  self.receive((pongs) => {
    sum += pongs;
    if (--left === 0) done.send(sum);
  });
  await Promise.all(refs.map((ref) => ref.call.meet(peers)));
  for (const peer of peers) peer.send('start');
});

type Meet = { type: 'meet'; colour: number; from: Channel<ToCreature> };
type ToCreature = Meet | { type: 'change'; colour: number } | { type: 'exit' };
type ToMall = Meet | { type: 'count'; meetings: number };

const Creature = defineIsolate(
  import.meta.url,
  'creature',
  (self: Isolate<ToCreature>, { mall, colour }: { mall: Channel<ToMall>; colour: number }) => {
    let meetings = 0;
    self.receive((event) => {
      if (event.type === 'exit') {
        mall.send({ type: 'count', meetings });
        self.stop();
        return;
      }
      colour = event.type === 'meet' ? complement(colour, event.colour) : event.colour;
      if (event.type === 'meet') event.from.send({ type: 'change', colour });
      meetings++;
      mall.send({ type: 'meet', colour, from: self.channel });
    });
    mall.send({ type: 'meet', colour, from: self.channel });
  },
);

export const Mall = defineIsolate(import.meta.url, 'mall', (self: Isolate<ToMall>, { size, done }: Job) => {
  let waiting: Channel<ToCreature> | undefined;
  let left = size;
  let alive = CHAMENEOS;
  let sum = 0;
  self.receive((event) => {
    if (event.type === 'count') {
      sum += event.meetings;
      if (--alive === 0) done.send(sum / 2);
    } else if (left === 0) event.from.send({ type: 'exit' });
    else if (!waiting) waiting = event.from;
    else {
      waiting.send(event);
      waiting = undefined;
      left--;
    }
  });
  for (let i = 0; i < CHAMENEOS; i++) self.spawn(Creature, { mall: self.channel, colour: i % 3 });
});
