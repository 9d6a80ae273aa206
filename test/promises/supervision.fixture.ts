import { expect } from 'vitest';
import { allocate, wordsOf } from '../support/arena.js';

/** The rest run the main cases alone: a dedicated placement starts a thread for each test, and one relay is enough. */
export const runsEveryVariation = ({ here, there, routing }) =>
  here.placement !== 'dedicated' && (routing === 'direct' || there.placement === 1);

export const counter = () => allocate(1);
export const countOf = (region) => Atomics.load(wordsOf(region), 0);

export const restarting = (restart = {}) => ({ onFailure: 'restart', restart: { minDelay: 0, ...restart } }) as const;

export const failedWith = (error) => ({ reason: 'failed', error: expect.objectContaining(error) });

export const errorOf = (promise) =>
  promise.then(
    (value) => expect.unreachable(`resolved with ${value}`),
    (error) => error,
  );

/** An inbox that keeps its events, and the codes of its errors, in `seen`. */
export function recorder(system) {
  const { channel, events } = system.open();
  const seen: unknown[] = [];
  let wake = () => {};
  const note = (entry) => {
    seen.push(entry);
    wake();
  };
  const ended = new Promise((resolve) => {
    events.subscribe(note, { onError: (error) => note(error.code ?? error.message), onEnd: () => resolve(seen) });
  });
  return {
    channel,
    seen,
    async until(entry, count = 1) {
      while (seen.filter((each) => each === entry).length < count) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      return seen;
    },
    /** Seals it, and resolves with everything once its sources have ended. */
    all() {
      channel.seal();
      return ended;
    },
  };
}
