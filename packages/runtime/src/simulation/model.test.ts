import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { Calls } from '../call/calls.js';
import { InboxReader } from '../channel/inbox.js';
import { Mailbox } from '../channel/mailbox.js';
import { OpenSource } from '../channel/open-source.js';
import { Life } from '../isolate/life.js';
import { SEALED } from '../memory/slot.js';
import { playSeed } from './model.fixture.js';

const { SEED, SEEDS = '1000' } = process.env;
const BATCH = 250;

async function findFailingSeed(first, last) {
  for (let seed = first; seed <= last; seed++) {
    const { violations, trace } = await playSeed(seed);
    if (violations.length > 0) return { seed, violations, trace };
  }
}

// The model makes thousands of errors, and their stacks would take much of its time.
const { stackTraceLimit } = Error;
beforeAll(() => {
  if (SEED === undefined) Error.stackTraceLimit = 0;
});
afterAll(() => {
  Error.stackTraceLimit = stackTraceLimit;
});
afterEach(() => vi.restoreAllMocks());

if (SEED !== undefined) {
  test(`seed ${SEED} keeps the promises`, async () => {
    const { violations, trace } = await playSeed(Number(SEED));
    console.log(trace.join('\n'));
    expect(violations).toEqual([]);
  });
} else {
  for (let first = 1; first <= Number(SEEDS); first += BATCH) {
    const last = Math.min(first + BATCH - 1, Number(SEEDS));
    test(`seeds ${first} to ${last} keep the promises`, { timeout: 120_000 }, async () => {
      const failure = await findFailingSeed(first, last);
      expect(failure?.violations ?? [], `replay with SEED=${failure?.seed}`).toEqual([]);
    });
  }

  test('a seed gives the same run each time, and another seed does not', async () => {
    const traces = new Set();
    for (let seed = 1; seed <= 20; seed++) {
      const { trace } = await playSeed(seed);
      expect((await playSeed(seed)).trace).toEqual(trace);
      traces.add(trace.join());
    }
    expect(traces.size).toBe(20);
  });

  describe('a planted bug is caught by a seed that replays', () => {
    const remove = (type, method) => () => vi.spyOn(type.prototype, method).mockImplementation(() => {});
    const plants = {
      'a cut source sends no error': [remove(OpenSource, 'fault'), /partial result/],
      'a frame that was counted and never written is waited for': [
        remove(Mailbox, 'writeOff'),
        /exit|slot|dead letters/,
      ],
      'calls are not told that a thread died': [remove(Calls, 'onThreadDeath'), /calls settle/],
      'the event that failed is no dead letter': [remove(Mailbox, 'fail'), /dead letters/],
      'an inbox never frees its slot': [remove(InboxReader, 'onSettled'), /no slot left|shutdown took/],
      'an isolate may send through any seal': [
        () => vi.spyOn(Life.prototype, 'excuses').mockImplementation((_channel, flags) => flags & SEALED),
        /exact seal/,
      ],
    };

    test.each(Object.keys(plants))('%s', { timeout: 120_000 }, async (name) => {
      const [plant, symptom] = plants[name];
      plant();
      const failure = await findFailingSeed(1, 1000);
      expect(failure?.violations.join()).toMatch(symptom);
      expect((await playSeed(failure.seed)).trace).toEqual(failure.trace);
      vi.restoreAllMocks();
      expect((await playSeed(failure.seed)).violations).toEqual([]);
    });
  });
}
