import fc from 'fast-check';
import { expect, test } from 'vitest';
import { from } from '../index.js';
import { hold } from '../internal.js';
import { mailbox, record, settled, watchedFeed } from './record.fixture.js';

// A failure prints its seed; SEED replays it.
const seed = Number(process.env.SEED ?? 20_261_220);

const OPERATORS = {
  map: (stream) => stream.map((n) => n),
  filter: (stream) => stream.filter(() => true),
  scan: (stream) => stream.scan((_, n) => n, 0),
  drop: (stream) => stream.drop(0),
  merge: (stream) => stream.merge(),
  concat: (stream) => stream.concat(),
  buffer: (stream) => stream.buffer(1).map(([n]) => n),
  flatMap: (stream) => stream.flatMap((n) => [n]),
  mapAsync: (stream) => stream.mapAsync(async (n) => n, { concurrency: 2 }),
};
const operator = fc.constantFrom(...Object.keys(OPERATORS));
const action = fc.constantFrom('subscribe', 'subscribe', 'pause', 'resume', 'dispose', 'hold', 'release', 'push');

test('holds and wiring match a model, through any order of subscribing, pausing, leaving and ending', async () => {
  const tree = fc.array(fc.tuple(fc.oneof(operator, fc.constant('take')), fc.nat()), { maxLength: 5 });
  const steps = fc.array(fc.tuple(action, fc.nat()), { maxLength: 40, size: 'max' });
  const property = fc.asyncProperty(tree, steps, async (branches, script) => {
    const { feed, demands } = watchedFeed();
    const nodes = [{ stream: feed, parent: undefined }];
    for (const [name, pick] of branches) {
      const parent = nodes[pick % nodes.length];
      nodes.push({ stream: name === 'take' ? parent.stream.take(2) : OPERATORS[name](parent.stream), parent });
    }
    const readers = [];
    const holds = [];
    const live = (node) => nodes.filter((child) => child.parent === node && isWired(child));
    const isWired = (node) =>
      !node.stream.isEnded &&
      (live(node).length > 0 || readers.some((r) => r.node === node && !r.handle.isPaused && !r.handle.isDisposed));
    const isHeld = (node) => holds.some((h) => h.node === node) || live(node).some(isHeld);

    for (const [name, pick] of script) {
      const node = nodes[pick % nodes.length];
      if (name === 'subscribe') readers.push({ node, handle: record(node.stream).subscription });
      else if (name === 'hold') holds.push({ node, release: hold(node.stream) });
      else if (name === 'release') holds.splice(pick % holds.length, 1)[0]?.release();
      else if (name === 'push') feed.push(pick);
      else readers[pick % readers.length]?.handle[name]();
      await settled();
      expect(nodes.map(({ stream }) => stream.isWired)).toEqual(nodes.map(isWired));
      expect(feed.isHeld).toBe(isHeld(nodes[0]));
      if (feed.isWired) expect(demands.at(-1)).toBe(feed.isHeld ? 'held' : 'ready');
    }
    for (const { release } of holds) release();
    for (const { handle } of readers) handle.resume();
    await settled();
    expect(feed.isHeld).toBe(false);
    feed.finish();
    await settled();
    expect(readers.filter(({ handle }) => !handle.isDisposed)).toEqual([]);
  });
  await fc.assert(property, { seed, numRuns: 300 });
});

test('a source that can wait loses and reorders nothing, however it is read', async () => {
  const read = fc.constantFrom('next', 'hold', 'pause', 'settle');
  const chain = fc.array(operator, { maxLength: 4 });
  const property = fc.asyncProperty(fc.boolean(), chain, fc.array(read), async (isFeed, names, script) => {
    const events = Array.from({ length: 30 }, (_, n) => n);
    const stream = names.reduce((s, name) => OPERATORS[name](s), isFeed ? mailbox(events).feed : from(events));
    const seen = [];
    const anchor = record(stream);
    anchor.subscription.pause();
    for (const step of script) {
      if (step === 'next') seen.push(await stream.next());
      else if (step === 'settle') await settled();
      else {
        let release: (() => void) | undefined;
        const subscription = stream.subscribe((n) => {
          seen.push(n);
          if (step === 'hold') release = hold(stream);
          else subscription.pause();
        });
        await settled();
        subscription.dispose();
        release?.();
      }
    }
    for await (const n of stream) seen.push(n);
    expect(seen).toEqual(events);
  });
  await fc.assert(property, { seed, numRuns: 300 });
});
