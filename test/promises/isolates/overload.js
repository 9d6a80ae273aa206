import { defineIsolate } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

/** Hands out a gate, and resolves once that has been sealed. */
export function passGate(self, gates) {
  const gate = self.open();
  gates.send(gate.channel);
  return gate.events.toArray();
}

/** Keeps the isolate's turn until the returned gate is sealed, so that what is sent meanwhile queues up. */
export async function hold(system, ref) {
  const gates = system.open();
  ref.call.hold(gates.channel).catch(() => {});
  return gates.events.next();
}

export const keeper = define('keeper', (self) => {
  const seen = [];
  self.receive((event) => void seen.push(event));
  return { hold: (gates) => passGate(self, gates), seen: () => seen, echo: (value) => value };
});

export const range = (from, to) => Array.from({ length: to - from }, (_, n) => from + n);

function attempt(action) {
  try {
    action();
    return 'sent';
  } catch ({ code, message }) {
    return { code, message };
  }
}

function nest(depth) {
  let value = null;
  for (let level = 0; level < depth; level++) value = { value };
  return value;
}

export const sender = define('sender', () => ({
  send: (to, events) => events.map((event) => attempt(() => to.send(event))),
  ready: (to) => to.ready(),
  attach: (to, events) => void to.attach(events).seal(),
  sendNested: (to, depth) => attempt(() => to.send(nest(depth))),
  // Pages that nothing has touched take no memory.
  sendBytes: (to, bytes) => attempt(() => to.send({ body: new Uint8Array(bytes) })),
  callAll: (ref, values) => Promise.all(values.map((value) => ref.call.echo(value).catch((error) => error.code))),
}));

export const rival = define('rival', (self) => ({
  ping: () => 'pong',
  /** Calls the other only once both are inside this method. */
  async cross(other, gates, timeout) {
    await passGate(self, gates);
    return other.with({ timeout }).call.ping();
  },
}));
