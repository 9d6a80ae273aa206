import { defineIsolate } from 'skerry';

export const agent = defineIsolate(import.meta.url, 'agent', (self) => {
  const opened = new Map();
  const steps = {
    send: (channel) => channel.send('sent'),
    attach: (channel) => channel.attach(['a', 'b', 'c']),
    seal: (channel) => channel.seal(),
    pass: () => {},
  };
  // Each agent takes its step and hands the rest of the plan on, so the steps are ordered by events alone.
  self.receive(({ channel, plan: [{ step }, ...rest], done }) => {
    steps[step](channel);
    if (rest.length > 0) rest[0].by.send({ channel, plan: rest, done });
    else done.send(true);
  });
  return {
    open(key) {
      const inbox = self.open();
      opened.set(key, inbox.events.toArray());
      return inbox.channel;
    },
    received: (key) => opened.get(key).finally(() => opened.delete(key)),
    sendUntilSealed(channel, started, limit) {
      started.send(true);
      let count = 0;
      while (count < limit && !channel.isSealed) channel.send(count++);
      channel.send(count++);
      return count;
    },
  };
});

export const worker = defineIsolate(import.meta.url, 'worker', (_self, { id, nested }) => {
  const out = nested.get('out')[0];
  out.send(`${id} sent`);
  out.attach([`${id} attached`]);
});

export const slowStarter = defineIsolate(import.meta.url, 'slowStarter', async (self, { out, gates }) => {
  const gate = self.open();
  gates.send(gate.channel);
  await gate.events.next();
  out.send('in setup');
  out.attach(['attached in setup']);
  return { send: (event) => out.send(event) };
});

export const foreman = defineIsolate(import.meta.url, 'foreman', (self, { out, options }) => {
  for (let id = 0; id < 10; id++) self.spawn(worker, { id, nested: new Map([['out', [out]]]) }, options);
  out.seal();
});

export const broken = defineIsolate(import.meta.url, 'broken', () => {
  throw new Error('setup broke');
});

export const lingerer = defineIsolate(import.meta.url, 'lingerer', async (self, { gates, out }) => {
  const gate = self.open();
  gates.send(gate.channel);
  const channels = await gate.events.next();
  out.send(channels.map((channel) => channel.send('through the seal')));
});
