import { defineIsolate, emitter, signal } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);
const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

export const stage = define('stage', (self, { out, add }) => {
  out.attach(self.events.map((n) => n + add)).seal();
});

export const finisher = define('finisher', (self, out) => {
  const ended = self.events.toArray();
  async function* slowly() {
    await ended;
    for (const item of ['iterable 1', 'iterable 2']) yield nextTurn().then(() => item);
  }
  out.attach(slowly());
  out.attach(ended.then(nextTurn).then(() => 'promise'));
  out.attach(self.events.reduce((sum, n) => sum + n, 0).map((sum) => `sum ${sum}`));
  out.attach(
    self.events.mapAsync((n) =>
      nextTurn()
        .then(nextTurn)
        .then(() => `async ${n}`),
    ),
  );
});

export const broadcaster = define('broadcaster', (self, out) => {
  const [stream, state] = [emitter(), signal('first')];
  out.attach(stream).attach(state).attach(state.changes);
  self.receive((event) => stream.emit(event));
});

export const handler = define('handler', (self, out) => {
  self.receive(async (n) => {
    await nextTurn();
    out.attach([n]);
  });
  self.onStop(() => out.seal());
});

export const looper = define('looper', async (self, out) => {
  let sum = 0;
  for await (const n of self.events) sum += n;
  await nextTurn();
  out.send(sum);
});

/** Entries are calls, because events from different senders may overtake each other. */
export const journal = define('journal', () => {
  const entries = [];
  return { add: (entry) => entries.push(entry), read: () => entries };
});

export const child = define('child', (self, { log, gates }) => {
  self.receive((event) => log.call.add(`child got ${event}`));
  self.onStop(async ({ reason }) => {
    const gate = self.open();
    gates.send(gate.channel);
    await gate.events.next();
    await log.call.add(`child ${reason}`);
  });
});

export const parent = define('parent', (self, { log, gates, options }) => {
  self.spawn(child, { log, gates }, options).channel.attach(self.events);
  self.onStop(({ reason }) => log.call.add(`parent ${reason}`));
});

export const hooked = define('hooked', (self, log) => {
  self.onStop((exit) => log.send(['added first', exit, self.signal.aborted]));
  self.onStop(async (exit) => {
    await nextTurn();
    log.send(['added last', exit]);
  });
});

export const badHook = define('badHook', (self, log) => {
  self.onStop(() => log.send('still ran'));
  self.onStop(() => Promise.reject(new Error('hook broke')));
});

export const opener = define('opener', (self, { out, daemon }) => {
  const inbox = self.open({ daemon });
  out.attach(inbox.events);
  self.events.subscribe(() => {}, { onEnd: () => out.send('events ended') });
  return { inbox: () => inbox.channel };
});

export const staged = define('staged', (self, log) => {
  self.lifecycle.subscribe((stage) => log.send(stage));
  self.receive((event) => log.send(event));
  self.onStop(() => log.attach(['hook']).seal());
});

export const gatherer = define('gatherer', (self, { out, options }) => {
  const results = self.open();
  self.spawn(stage, { out: results.channel, add: 1 }, options).channel.attach(self.events).seal();
  out.attach(results.events.reduce((sum, n) => sum + n, 0));
});

export const concurrentSteps = define('concurrentSteps', (self, out) => {
  const slowly = (n) => nextTurn().then(() => n);
  out.attach(self.events.mapAsync(slowly, { concurrency: 4 }).flatMap((n) => [n])).seal();
});
