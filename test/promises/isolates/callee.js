import { once } from 'node:events';
import { defineIsolate } from 'skerry';

function throwInCallee() {
  throw Object.assign(new RangeError('out of range', { cause: new Error('root') }), { code: 'E_RANGE' });
}

export const callee = defineIsolate(import.meta.url, 'callee', (self) => {
  let count = 0;
  return {
    increment: () => ++count,
    fail: () => throwInCallee(),
    async failLater() {
      await null;
      throwInCallee();
    },
    throwFunction() {
      throw throwInCallee;
    },
    throwValue(value) {
      throw value;
    },
    /** Holds the turn until an event reaches the channel that it sends to `out`. */
    async hold(out) {
      const gate = self.open();
      out.send(gate.channel);
      return gate.events.next();
    },
    async untilAborted(out) {
      const { signal } = self.currentCall;
      out.send('started');
      if (!signal.aborted) await once(signal, 'abort');
      out.send('aborted');
    },
    crash() {
      setImmediate(throwInCallee);
      return new Promise(() => {});
    },
  };
});

export const caller = defineIsolate(import.meta.url, 'caller', () => ({
  async attempt(target, options, method, ...args) {
    try {
      return { value: await target.with(options).call[method](...args) };
    } catch (error) {
      return { error };
    }
  },
}));
