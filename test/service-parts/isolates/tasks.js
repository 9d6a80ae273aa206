import { defineIsolate, defineTask, registerClass, transfer } from 'skerry';

export class Point {
  constructor(x) {
    this.x = x;
  }
}
registerClass(Point);

const task = (name, body) => defineTask(import.meta.url, name, body);

export const echo = task('echo', async (value) => value);
export const double = task('double', (n) => n * 2);
export const exit = task('exit', () => process.exit(3));
export const unsendable = task('unsendable', () => ({ list: [() => {}] }));
export const throwsFunction = task('throwsFunction', () => Promise.reject(() => {}));
export const fail = task('fail', () => {
  throw Object.assign(new RangeError('too far', { cause: new Point(1) }), { code: 'E_FAR' });
});
export const fill = task('fill', ({ bytes, port }) => {
  port.postMessage('moved');
  port.close();
  return transfer(bytes.fill(7), [bytes]);
});
/** Says that it runs, then blocks its thread for good. */
export const block = task('block', (port) => {
  port?.postMessage('running');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
});

export const caller = defineIsolate(import.meta.url, 'caller', (self) => ({
  echo: (value) => self.offload(echo, value),
  fill: (input) => self.offload(fill, transfer(input, [input.bytes, input.port])),
  block: (port) => void self.offload(block, transfer(port, [port]), { timeout: Infinity }),
}));

export const user = defineIsolate(import.meta.url, 'user', (self, first) => {
  const seen = [];
  first?.send(1);
  self.receive((event) => seen.push(event.send ? event.send(2) : event));
  return { seen: () => seen, send: (channel, event) => channel.send(event), echo: (channel) => channel };
});

export const member = defineIsolate(import.meta.url, 'member', (self) => {
  const seen = [];
  self.receive((event) => seen.push(event));
  return { seen: () => seen };
});
