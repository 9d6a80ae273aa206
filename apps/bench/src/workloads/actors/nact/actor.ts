import { type Ref, spawn } from 'nact';

export type Actor = Ref<unknown>;
/** Starts a problem's actors under `system`. One of them calls `done` with the answer. */
export type Start = (system: Actor, size: number, done: (answer: number) => void) => void;

let names = 0;

/**
 * nact copies an actor's map of children for each message and finds an actor by walking its path, so it is fastest
 * with every actor straight under the system. Its own names are random, and collide among this many.
 */
export function actor<Message>(system: Actor, handle: (message: Message) => unknown): Actor {
  return spawn(system, (_: unknown, message: Message) => void handle(message), `a${names++}`);
}

/** An actor that hands on the sum of `count` messages. */
export function gather(system: Actor, count: number, done: (sum: number) => void): Actor {
  let sum = 0;
  let left = count;
  return actor(system, (part: number) => {
    sum += part;
    if (--left === 0) done(sum);
  });
}
