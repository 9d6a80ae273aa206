import { createSystem } from 'skerry';
import { afterAll, beforeEach } from 'vitest';

export const range = (n) => Array.from({ length: n }, (_, i) => i);

/** One system for the tests of a `describe`, with what it reported during the present test. */
export function sharedSystem(routing) {
  const system = createSystem({ threads: 2, routing });
  const failures = [];
  const deadLetters = [];
  system.failures.subscribe((failure) => failures.push(failure));
  system.deadLetters.subscribe((letter) => deadLetters.push(letter));
  beforeEach(() => {
    failures.length = deadLetters.length = 0;
  });
  afterAll(() => system.shutdown());
  return { system, failures, deadLetters };
}

/** An inbox's channel, and the promise of its first `count` events. */
export function collect(system, count) {
  const inbox = system.open();
  const events = [];
  const all = new Promise((resolve) =>
    inbox.events.subscribe((event) => events.push(event) === count && resolve(events)),
  );
  return { channel: inbox.channel, all: all.finally(() => inbox.channel.seal()) };
}
