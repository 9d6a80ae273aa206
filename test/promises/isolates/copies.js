import { defineIsolate, registerClass, transfer } from 'skerry';

export class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
  get length() {
    return Math.hypot(this.x, this.y);
  }
}
registerClass(Point);

export class Stranger {}

export class HttpError extends Error {
  name = 'HttpError';
  code = 'E_HTTP';
  status = 503;
  retry = () => {};
}

export const copier = defineIsolate(import.meta.url, 'copier', (self) => {
  let kept;
  self.receive((event) => {
    kept = event;
    event.out?.send(event.list);
  });
  return {
    echo: (value) => value,
    kept: () => kept,
    keptBy: (other) => other.call.kept(),
    keep(value) {
      kept = value;
    },
    replyThenChange() {
      kept = { n: 1 };
      return kept;
    },
    sendThenChange(to) {
      const value = { list: [1] };
      to.send(value);
      value.list.push(2);
    },
    laterThenChange(out) {
      const value = { list: [1], out };
      self.later(value);
      value.list.push(2);
    },
    store: (shared, n) => void Atomics.store(new Int32Array(shared), 0, n),
    use: ({ deep: [map] }) => {
      map.get('channel').send('through the channel');
      return [...map.get('refs')][0].call.echo('through the ref');
    },
    lengthOf: (point) => point instanceof Point && point.length,
    unsendable: () => ({ a: { b: { c() {} } } }),
    give(size) {
      kept = new Uint8Array(size).fill(7);
      return transfer({ bytes: kept }, [kept]);
    },
    keptLength: () => kept.byteLength,
    greet({ port }) {
      port.postMessage('hello');
      port.close();
    },
  };
});

export const argumentKeeper = defineIsolate(import.meta.url, 'argumentKeeper', (_self, args) => ({ args: () => args }));
