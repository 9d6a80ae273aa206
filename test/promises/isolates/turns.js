import { readFile } from 'node:fs/promises';
import { setImmediate as tick } from 'node:timers/promises';
import { defineIsolate } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

export const overlap = define('overlap', (self) => {
  const log = [];
  const work = async (n) => {
    log.push(`+${n}`);
    await tick();
    await tick();
    log.push(`-${n}`);
  };
  self.receive(work);
  return { work, log: () => log };
});

export const doubler = define('doubler', () => ({ double: (n) => n * 2, post: (to, n) => void to.send(n) }));

export const asker = define('asker', (self, { helper, out }) => {
  self.receive(async (n) => {
    const doubled = await helper.call.double(n);
    const inbox = self.open();
    await helper.call.post(inbox.channel, doubled + 1);
    out.send([doubled, await inbox.events.next()]);
  });
});

export const puller = define('puller', async (self, out) => {
  const log = [];
  for await (const n of self.events) {
    log.push(`+${n}`);
    await tick();
    log.push(`-${n}`);
  }
  out.send(log);
  return { late: () => 'too late' };
});

export const firstOnly = define('firstOnly', async (self, out) => {
  for await (const n of self.events) {
    await tick();
    out.send(n);
    break;
  }
});

/** Keeps itself busy until it is told to rest. */
export const spinner = define('spinner', (self, how) => {
  let isResting = false;
  const again = () => {
    if (isResting) return;
    if (how === 'later') self.later(0);
    else self.channel.send(0);
  };
  self.receive(how === 'async' ? async () => again() : again);
  again();
  return {
    rest() {
      isResting = true;
    },
  };
});

export async function timersAndFiles() {
  await new Promise((resolve) => {
    let left = 2;
    const timer = setInterval(() => --left === 0 && resolve(clearInterval(timer)), 10);
  });
  return (await readFile(new URL(import.meta.url), 'utf8')).length > 0;
}

export const bystander = define('bystander', (self) => {
  self.receive((out) => {
    setTimeout(() => out.send('timer'), 1);
    readFile(new URL(import.meta.url)).then(() => out.send('file'));
  });
  return { timersAndFiles };
});

/** A method that starts the check and returns at once, so that the flood goes on meanwhile. */
const watchThread = (out) => void timersAndFiles().then((result) => out.send(result));

export const sink = define('sink', (self) => {
  self.receive(() => {});
  return { ping: () => 'pong', watchThread };
});

export function* endless() {
  for (let n = 0; ; n++) yield n;
}

export const flooder = define('flooder', (self, { to, how }) => {
  const done = new AbortController();
  self.signal.addEventListener('abort', () => done.abort());
  const loop = async () => {
    while (!done.signal.aborted) {
      if (how === 'calls') await to.call.ping();
      else if (!to.channel.send(0)) await to.channel.ready();
    }
  };
  let running;
  if (how === 'attach') to.channel.attach(endless(), { signal: done.signal });
  else running = loop();
  return {
    watchThread,
    async rest() {
      done.abort();
      await running;
    },
  };
});
