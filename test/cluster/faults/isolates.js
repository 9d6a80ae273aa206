import { setTimeout as delay } from 'node:timers/promises';
import { defineIsolate, defineTask, signal } from 'skerry';

/** 0, 1, 2… in bursts, so that a load that runs for seconds leaves the processor to the heartbeats. */
export async function* count(goesOn, onNext = () => {}) {
  for (let n = 0; goesOn(); n++) {
    onNext();
    yield n;
    if (n % 8 === 7) await delay(10);
  }
}

/** Counts what should be 0, 1, 2…, and notes the first few that are not. */
export function createTally() {
  const tally = { count: 0, strays: [] };
  const add = (n) => {
    if (n !== tally.count && tally.strays.length < 5) tally.strays.push(`${n} in place of ${tally.count}`);
    tally.count++;
    return tally;
  };
  return { tally, add };
}

/** The far end of every strand of a load. */
export const worker = defineIsolate(import.meta.url, 'worker', (self) => {
  const [events, calls] = [createTally(), createTally()];
  const handled = signal(0);
  let total;
  let given = 0;
  let isFinishing = false;
  self.receive((n) => handled.set(events.add(n).count));
  return {
    handled,
    events: () => events.tally,
    next: (n) => calls.add(n).count - 1,
    openSink() {
      const { channel, events } = self.open();
      const { tally, add } = createTally();
      total = (async () => {
        for await (const n of events) add(n);
        return tally;
      })();
      total.catch(() => {});
      return channel;
    },
    total: () => total,
    feed(channel) {
      const onNext = () => given++;
      channel.attach(count(() => !isFinishing, onNext)).seal();
    },
    given: () => given,
    stream: () => count(() => !isFinishing),
    finish() {
      isFinishing = true;
    },
  };
});

export const echo = defineIsolate(import.meta.url, 'echo', (self, tag) => {
  const seen = [];
  self.receive((event) => void seen.push(event));
  return {
    tag: () => tag,
    pid: () => process.pid,
    echo: (value) => value,
    seen: () => seen,
    hang: () => new Promise(() => {}),
    tell: (channel, events) => void channel.attach(events).seal(),
    async *list(items) {
      yield* items;
    },
  };
});

export const lastWords = defineIsolate(import.meta.url, 'lastWords', (self, { out, count }) => {
  self.receive(() => {});
  self.onStop(() => {
    for (let n = 0; n < count; n++) out.send(n);
  });
});

export const double = defineTask(import.meta.url, 'double', (n) => 2 * n);

export const definitions = [worker, echo, lastWords, double];

// No node registers these two, unless a test says so.
export const stranger = defineIsolate(import.meta.url, 'stranger', (self, tag) => {
  self.receive(() => {});
  return { tag: () => tag };
});

export const triple = defineTask(import.meta.url, 'triple', (n) => 3 * n);
