import { defineIsolate, defineTask } from 'skerry';

export const toNumber = defineTask(import.meta.url, 'toNumber', (text) => {
  if (text === 'bad') throw new RangeError('cannot map this');
  return Number(text);
});

export const collector = defineIsolate(import.meta.url, 'collector', (self, out) => {
  out.attach(self.events.reduce((all, event) => all.concat([event]), []));
});

export const composer = defineIsolate(import.meta.url, 'composer', (self) => {
  let mapped = 0;
  const parse = (text) => {
    mapped++;
    if (text === 'bad') throw new RangeError('cannot map this');
    return { by: self.name, n: Number(text) };
  };
  return {
    send: (channel, text) => channel.compose(parse).send(text),
    attach: (channel, texts) => void channel.compose(parse).attach(texts),
    attachPromise: (channel, text) => void channel.compose(parse).attach(Promise.resolve(text)),
    seal: (channel) => void channel.compose(parse).compose(String).seal(),
    pass: (channel, event) => void channel.send(event),
    parsing: (channel) => channel.compose(toNumber),
    close: (channel) => void channel.seal(),
    composed: (channel) => ({ channel: channel.compose(parse) }),
    mapped: () => mapped,
  };
});
