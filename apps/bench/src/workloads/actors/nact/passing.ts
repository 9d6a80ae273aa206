import { dispatch } from 'nact';
import { RING } from '../problems.js';
import { type Actor, actor, type Start } from './actor.js';

export const pingPong: Start = (system, size, done) => {
  const pong = actor(system, ({ from }: { from: Actor }) => dispatch(from, 'pong'));
  let pongs = 0;
  const ping: Actor = actor(system, () =>
    ++pongs < size ? dispatch(pong, { type: 'ping', from: ping }) : done(pongs),
  );
  dispatch(pong, { type: 'ping', from: ping });
};

export const counting: Start = (system, size, done) => {
  let count = 0;
  const counter = actor(system, (message: 'increment' | { from: Actor }) =>
    message === 'increment' ? count++ : dispatch(message.from, count),
  );
  for (let i = 0; i < size; i++) dispatch(counter, 'increment');
  dispatch(counter, { type: 'retrieve', from: actor(system, done) });
};

export const ring: Start = (system, size, done) => {
  let next: Actor = actor(system, (hops: number) => (hops < size ? dispatch(next, hops + 1) : done(hops)));
  for (let i = 1; i < RING; i++) {
    const to = next;
    next = actor(system, (hops: number) => dispatch(to, hops + 1));
  }
  dispatch(next, 1);
};
