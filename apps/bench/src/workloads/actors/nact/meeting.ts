import { dispatch, stop } from 'nact';
import { CHAMENEOS, complement, nextSeed, PEERS } from '../problems.js';
import { type Actor, actor, gather, type Start } from './actor.js';

export const big: Start = (system, size, done) => {
  const sink = gather(system, PEERS, done);
  const peers: Actor[] = Array.from({ length: PEERS }, (_, id) => {
    let seed = id;
    let pongs = 0;
    function ping(): void {
      seed = nextSeed(seed);
      dispatch(peers[seed % PEERS], { type: 'ping', from: id });
    }
    return actor(system, (message: 'start' | { type: 'ping' | 'pong'; from: number }) => {
      if (message === 'start') ping();
      else if (message.type === 'ping') dispatch(peers[message.from], { type: 'pong', from: id });
      else if (message.from !== seed % PEERS) throw new Error(`a pong from ${message.from}, who was not pinged`);
      else if (++pongs < size) ping();
      else dispatch(sink, pongs);
    });
  });
  for (const peer of peers) dispatch(peer, 'start');
};

type Meet = { type: 'meet'; colour: number; from: Actor };

function creature(system: Actor, mall: Actor, colour: number): void {
  let meetings = 0;
  const self: Actor = actor(system, (message: Meet | { type: 'change'; colour: number } | { type: 'exit' }) => {
    if (message.type === 'exit') {
      dispatch(mall, { type: 'count', meetings });
      stop(self);
      return;
    }
    colour = message.type === 'meet' ? complement(colour, message.colour) : message.colour;
    if (message.type === 'meet') dispatch(message.from, { type: 'change', colour });
    meetings++;
    dispatch(mall, { type: 'meet', colour, from: self });
  });
  dispatch(mall, { type: 'meet', colour, from: self });
}

export const chameneos: Start = (system, size, done) => {
  let waiting: Actor | undefined;
  let left = size;
  let alive = CHAMENEOS;
  let sum = 0;
  const mall = actor(system, (message: Meet | { type: 'count'; meetings: number }) => {
    if (message.type === 'count') {
      sum += message.meetings;
      if (--alive === 0) done(sum / 2);
    } else if (left === 0) dispatch(message.from, { type: 'exit' });
    else if (!waiting) waiting = message.from;
    else {
      dispatch(waiting, message);
      waiting = undefined;
      left--;
    }
  });
  for (let i = 0; i < CHAMENEOS; i++) creature(system, mall, i % 3);
};
