import { defineIsolate, emitter } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

/** How many events it took for `send` to return false. */
export function fill(to, bytes = 0) {
  const event = bytes === 0 ? 0 : new Uint8Array(bytes);
  for (let sent = 1; sent <= 10_000; sent++) if (!to.send(event)) return sent;
}

export const producer = define('producer', () => {
  let pulled = 0;
  function* count(total) {
    while (pulled < total) yield pulled++;
  }
  async function* countAsync(total) {
    yield* count(total);
  }
  return {
    fill,
    visit: (other) => other.call.pulled(),
    sendAll: (to, events) => events.map((event) => to.send(event)),
    ready: (to, options) => to.ready(options),
    attach(to, kind, total) {
      pulled = 0;
      to.attach(kind === 'sync' ? count(total) : countAsync(total));
    },
    pulled: () => pulled,
  };
});

/** Takes nothing until the gate that it hands out has been sealed. */
export const gated = define('gated', async (self, { gates, out }) => {
  const gate = self.open();
  gates.send(gate.channel);
  await gate.events.toArray();
  out.attach(self.events.reduce((count) => count + 1, 0));
});

export const stages = {
  map: define('map', (self, out) => {
    out.attach(self.events.map((n) => n)).seal();
  }),
  mapAsync: define('mapAsync', (self, out) => {
    out.attach(self.events.mapAsync(async (n) => n)).seal();
  }),
  emitter: define('emitter', (self, out) => {
    const stream = emitter();
    out.attach(stream).seal();
    self.receive((n) => stream.emit(n));
  }),
  inbox: define('inbox', (self, out) => {
    const inbox = self.open({ highWaterMark: 2 });
    inbox.channel.attach(self.events).seal();
    out.attach(inbox.events).seal();
  }),
  generator: define('generator', (self, out) => {
    async function* pass() {
      yield* self.events;
    }
    out.attach(pass()).seal();
  }),
  receive: define('receive', (self, out) => {
    self.receive((n) => out.send(n) || out.ready());
    self.onStop(() => out.seal());
  }),
};

/** Answers each event with two smaller ones, so that the loop holds far more than its mark. */
export const splitter = define('splitter', (self, leaves) => {
  self.receive(({ depth, replyTo }) => {
    if (depth === 0) return void leaves.send(1);
    for (let half = 0; half < 2; half++) replyTo.send({ depth: depth - 1, replyTo: self.channel });
  });
});
