import { defineIsolate, transfer } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

/** Small, huge, moved and platform values take different ways across a link. The last cannot go to another node. */
const payloads = [
  (n) => ({ n }),
  (n) => ({ n, text: 'é'.repeat(n % 50 === 1 ? 1_500_000 : 300) }),
  (n, isCluster) => ({ n, blob: isCluster ? Buffer.from('x') : new Blob(['x']) }),
  (n, isCluster) => ({ n, shared: isCluster ? new ArrayBuffer(8) : new SharedArrayBuffer(8) }),
  (n) => ({ n, bytes: new Uint8Array(n % 50 === 4 ? 3_000_000 : 20_000) }),
  (n) => {
    const buffer = new ArrayBuffer(64);
    return transfer({ n, buffer }, [buffer]);
  },
  (n) => ({ n, error: new Error('data'), [`key${n}`]: new Map([[n, n]]) }),
];
const mixed = (n, isCluster) => payloads[n % payloads.length](n, isCluster);

export async function sendMixed(target, count, isCluster) {
  const calls = [];
  for (let n = 0; n < count; n++) {
    if (n % 3 === 2) calls.push(target.call.note(mixed(n, isCluster)));
    else target.channel.send(mixed(n, isCluster));
  }
  await Promise.all(calls);
  return target.call.seen();
}

function record(self) {
  const seen = [];
  self.receive(({ n }) => void seen.push(n));
  return { note: ({ n }) => void seen.push(n), seen: () => seen, defer: (n) => self.later({ n }) };
}

export const recorder = define('recorder', record);

export const slowStarter = define('slowStarter', async (self, out) => {
  const gate = self.open();
  out.send(gate.channel);
  await gate.events.next();
  gate.channel.seal();
  return record(self);
});

export const sender = define('sender', (self, isCluster) => ({
  sendMixed: (target, count) => sendMixed(target, count, isCluster),
  spawnLike: (where) => self.spawn(sender, isCluster, where),
  async runOut(child, channel, count) {
    await child.call.count({ channel }, 0, count);
    await child.stop();
  },
  count(target, from, count) {
    for (let n = from; n < from + count; n++) target.channel.send({ n });
  },
  emit(out, count) {
    for (let n = 0; n < count; n++) out.send(mixed(n, isCluster));
  },
  quit(out, count, how) {
    for (let n = 0; n < count; n++) out.send(mixed(n, isCluster));
    if (how === 'completed') self.channel.seal();
    else if (how === 'stopped') self.stop();
    else setImmediate(() => Promise.reject(new Error('gave up')));
  },
  stream: (out, count) => void out.attach(Array.from({ length: count }, (_, n) => mixed(n, isCluster))).seal(),
}));

/** What an inbox of `context` had received when `wait` settled. */
export async function receivedBy(context, wait) {
  const inbox = context.open();
  const seen = [];
  inbox.events.subscribe(({ n }) => seen.push(n));
  await wait(inbox);
  const snapshot = [...seen];
  inbox.channel.seal();
  return snapshot;
}

export const waits = {
  reply: (source, count) => (inbox) => source.call.emit(inbox.channel, count),
  end: (source, count) => (inbox) =>
    Promise.all([
      new Promise((onEnd) => inbox.events.subscribe(() => {}, { onEnd })),
      source.call.stream(inbox.channel, count),
    ]),
  exit: (source, count, how) => (inbox) => {
    source.call.quit(inbox.channel, count, how).catch(() => {});
    return source.exited;
  },
};

export const observer = define('observer', (self) => ({
  until: (kind, ...args) => receivedBy(self, waits[kind](...args)),
}));
