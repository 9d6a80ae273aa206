import { defineIsolate, emitter } from 'skerry';

/** Reports what it received, and then stays for calls so that its channel is sealed but not gone. */
export const collector = defineIsolate(import.meta.url, 'collector', (self, out) => {
  self.open();
  self.events.toArray().then((events) => out.send(events));
});

export const holder = defineIsolate(import.meta.url, 'holder', () => {
  const stream = emitter();
  let isPulled = false;
  function* watched() {
    isPulled = true;
    yield 'pulled';
  }
  return {
    seal: (channel) => channel.seal().seal().isSealed,
    isSealed: (channel) => channel.isSealed,
    send: (channel, event) => channel.send(event),
    ready: (channel) => channel.ready(),
    attachStream: (channel) => void channel.attach(stream),
    attachIterable: (channel) => void channel.attach(watched()),
    emit: (event) => stream.emit(event),
    end: () => stream.end(),
    isTouched: () => stream.isWired || isPulled,
  };
});

/** Counts down from each event through its own mailbox. */
export const countdown = defineIsolate(import.meta.url, 'countdown', (self, out) => {
  self.receive((n) => {
    out.send(n);
    if (n > 0) self.later(n - 1);
  });
});

export const selfSealer = defineIsolate(import.meta.url, 'selfSealer', (self, out) => {
  const list = ['as queued'];
  self.channel.seal();
  self.later(list);
  list.push('changed afterwards');
  out.attach(self.events);
});
