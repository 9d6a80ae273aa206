import { setTimeout as delay } from 'node:timers/promises';
import { defineIsolate } from 'skerry';

const define = (name, setup) => defineIsolate(import.meta.url, name, setup);

export const frail = define('frail', (self) => {
  self.receive(() => {
    throw new Error('it broke');
  });
});

/** An event makes all its children fail at once, so some have exited by the time that it stops them. */
export const boss = define('boss', async (self, options) => {
  const children = [0, 1, 2, 3].map(() => self.spawn(frail, undefined, { ...options, onFailure: 'escalate' }));
  await Promise.all(children.map((child) => child.ready));
  self.receive(() => {
    for (const child of children) child.channel.send(1);
  });
  return { children: () => children };
});

export const slowStage = define('slowStage', (self, next) => {
  self.receive(async (event) => {
    await delay(5);
    next.channel.send(event);
  });
});

export const lastStage = define('lastStage', (self, out) => {
  const seen = [];
  self.receive((event) => void seen.push(event));
  self.onStop(() => void out.send(seen));
});

export const summer = define('summer', (self, out) => {
  out.attach(self.events.reduce((sum, n) => sum + n, 0));
});

export const feeder = define('feeder', () => {
  let target;
  return {
    give(channel) {
      target = channel;
    },
    feed: (events) => void target.attach(events),
  };
});

export const herald = define('herald', (self, out) => {
  out.send('setup ran');
  self.receive(() => {});
});

export const exiter = define('exiter', (self) => self.receive(() => process.exit(1)));

export const definitions = [frail, slowStage, lastStage, summer, feeder, herald];
