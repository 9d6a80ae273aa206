import { Readable } from 'node:stream';
import { defineIsolate, emitter } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

export const failingSources = {
  *generator() {
    yield 1;
    throw new Error('source broke');
  },
  async *'async generator'() {
    yield 1;
    throw new Error('source broke');
  },
  Readable: () => Readable.from(failingSources.generator()),
  promise: () => Promise.reject(new Error('source broke')),
};

export const failing = define('failing', (_self, { to, kind }) => {
  if (kind !== 'stream') return void to.attach(failingSources[kind]());
  const stream = emitter();
  to.attach(stream);
  stream.emit(1);
  stream.error(new Error('source broke'));
  stream.end();
});

/** Has a source under way that does not end by itself. */
export const unfinished = define('unfinished', (self, { to, kind }) => {
  async function* stuck() {
    yield 1;
    await new Promise(() => {});
  }
  const stream = emitter();
  to.attach(kind === 'stream' ? stream : stuck());
  stream.emit(1);
  self.receive(() => {
    throw new Error('sender broke');
  });
});

export const total = define('total', (self, out) => {
  out.attach(self.events.reduce((sum, n) => sum + n, 0));
});

export const forward = define('forward', (self, out) => {
  out.attach(self.events.map((n) => n));
});

export const tolerant = define('tolerant', (self, out) => {
  self.receive((n) => out.send(n), { onError: (error) => out.send(error.message) });
  self.onStop(() => out.seal());
});

export const careless = define('careless', (self) => self.receive(() => {}));

/** Never finishes its first event. */
export const stuck = define('stuck', (self) => {
  let fail;
  const inbox = self.open({ daemon: true });
  inbox.events.subscribe(() => fail(new Error('receiver broke')));
  const failed = new Promise((_resolve, reject) => {
    fail = reject;
  });
  self.receive(() => failed);
  return { breaker: () => inbox.channel };
});

export const producer = define('producer', (_self, to) => {
  const released = {};
  const release = (kind) => {
    let done;
    released[kind] = new Promise((resolve) => {
      done = resolve;
    });
    return done;
  };
  const stream = emitter();
  // Not a generator, whose `finally` does not run if it is returned before its first pull.
  const endless = (protocol, done) => ({
    [protocol]: () => ({
      next: () => ({ done: false, value: 1 }),
      return() {
        done('returned');
        return { done: true };
      },
    }),
  });
  async function sendInLoop(done) {
    try {
      for (let n = 0; ; n++) if (!to.send(n)) await to.ready();
    } catch (error) {
      done(error.code);
    }
  }
  return {
    start() {
      // The one that sends at once comes last: its events may make the reader leave, and later sources be refused.
      to.attach(stream);
      to.attach(endless(Symbol.asyncIterator, release('async')));
      to.attach(endless(Symbol.iterator, release('sync')));
      sendInLoop(release('loop'));
    },
    async released() {
      const { sync, async, loop } = released;
      return [await sync, await async, await loop];
    },
    isWired: () => stream.isWired,
  };
});

export const quitter = define('quitter', (self, { out, how }) => {
  // The inbox keeps it alive, so that only the reader's leaving can release a producer.
  self.open();
  if (how === 'take') return void out.attach(self.events.take(3));
  (async () => {
    let count = 0;
    for await (const n of self.events) {
      out.send(n);
      if (++count === 3) break;
    }
  })();
});

export const firstThree = define('firstThree', (self, out) => {
  out.attach(self.events.take(3));
});

export const endless = define('endless', (_self, to) => {
  function* ones() {
    while (true) yield 1;
  }
  to.attach(ones());
});

export const tied = define('tied', (self) => ({
  feed(to, tie, started) {
    const stream = emitter();
    to.attach(stream, { signal: tie === 'call' ? self.currentCall.signal : self.signal });
    stream.emit(1);
    started.send(true);
    return new Promise(() => {});
  },
}));
