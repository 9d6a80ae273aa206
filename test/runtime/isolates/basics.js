import { defineIsolate } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

/** Sends a channel to `out`, and waits for one event on it. */
function gate(self, out) {
  const inbox = self.open();
  out.send(inbox.channel);
  return inbox.events.next();
}

export const plain = define('plain', (self, log) => {
  const seen = [];
  self.receive((event) => {
    seen.push(event);
    log?.send(event);
  });
  self.onStop((exit) => log?.send(`${self.name} ${exit.reason}`));
  return {
    name: () => self.name,
    own: () => self.ref,
    seen: () => seen,
    hold: (out) => gate(self, out),
    quit: () => self.stop(),
    spawn: (options, childLog) => self.spawn(plain, childLog, options),
    lookup: (name, options) => self.lookup(plain, name, options),
    spin(out) {
      out.send('spinning');
      for (;;);
    },
    exit: (code) => process.exit(code),
  };
});

export const other = define('other', () => {});

export const gated = define('gated', async (self, out) => void (await gate(self, out)));

export const hooks = define('hooks', (self, log) => {
  self.lifecycle.subscribe((phase) => phase !== 'idle' && log.send(phase));
  for (const name of ['first', 'second']) {
    self.onStop(async (exit) => {
      log.send(`${name} begins`);
      await new Promise(setImmediate);
      log.send(`${name} ends, ${exit.reason}`);
    });
  }
});

export const overlapping = define('overlapping', (self) => {
  let [now, most] = [0, 0];
  const work = async (out) => {
    most = Math.max(most, ++now);
    await gate(self, out);
    now--;
  };
  self.receive(work);
  return { work, most: () => most };
});

export const tolerant = define('tolerant', (self, log) => {
  self.open({ daemon: true }).events.subscribe(() => {});
  self.receive(
    async (n) => {
      log.send(n);
      if (n === 1) self.later(2);
    },
    { onError: (error) => log.send(error.message) },
  );
});

export const badHook = define('badHook', (self, log) => {
  self.onStop(() => log.send('the other hook ran'));
  self.onStop(raise);
});

const boom = () => Object.assign(new Error('boom'), { code: 'E_BOOM' });
const raise = () => {
  throw boom();
};

export const faults = {
  setup: raise,
  'async setup': () => Promise.resolve().then(raise),
  handler: (self) => self.receive(raise),
  'async handler': (self) => self.receive(async () => raise()),
  subscriber: (self) => void self.events.subscribe(raise),
  'for await': async (self) => {
    for await (const _ of self.events) raise();
  },
  timer: (self) => self.receive(() => void setTimeout(raise, 0)),
  'floating promise': (self) => self.receive(() => void Promise.reject(boom())),
};

export const faulty = define('faulty', (self, { fault, out }) => {
  out?.attach(self.open().events);
  return faults[fault](self);
});

export const watcher = define('watcher', () => ({
  watch: async (ref) => ({
    ready: await ref.ready.then(
      () => 'ready',
      (error) => error,
    ),
    exit: await ref.exited,
  }),
}));
