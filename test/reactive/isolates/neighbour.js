import { defineIsolate } from 'skerry';
import { batch, computed, effect, emitter, signal } from 'skerry/reactive';

const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

/** Module state is the one thing that isolates on a thread can both reach. Each test has its own entry. */
const commons = new Map();
function commonOf(key) {
  if (!commons.has(key)) commons.set(key, { state: signal(0), events: emitter(), log: [] });
  return commons.get(key);
}

const fail = () => {
  throw new Error('broken listener');
};

export const neighbour = defineIsolate(import.meta.url, 'neighbour', (self, key) => {
  const common = commonOf(key);
  const own = signal(0);
  const double = computed(() => own.get() * 2);
  const seen = [];
  effect(() => void seen.push(double.get()));
  self.receive((value) => own.set(value));
  let release;
  let held;

  const listeners = {
    effect: (hear) => effect(() => void (common.state.get() > 0 && hear())),
    signal: (hear) => common.state.subscribe((value) => value > 0 && hear()),
    stream: (hear) => common.events.subscribe(hear),
  };

  return {
    /** What its effect has seen by the time the write returns. */
    write(value) {
      own.set(value);
      return [...seen];
    },
    seen: () => seen,
    holdBatch() {
      held = batch(async () => {
        own.set(1);
        await new Promise((resolve) => {
          release = resolve;
        });
        own.set(2);
      });
    },
    release() {
      release();
      return held;
    },
    throwInBatch: () =>
      batch(() => {
        own.set(1);
        throw new Error('broken batch');
      }),
    sendInBatch: (channel) =>
      batch(() => {
        own.set(50);
        channel.send(1);
        channel.send(2);
      }),
    sendInEffect: (channel) => void effect(() => void channel.send(own.get() + 1)),
    throwInEffect() {
      effect(() => void (own.get() > 0 && fail()));
      own.set(1);
    },
    runAway: () => void effect(() => own.set(own.get() + 1)),
    listen: (kind, name) => void listeners[kind](() => common.log.push(name)),
    async listenLate(kind, name) {
      await nextTurn();
      listeners[kind](() => common.log.push(name));
    },
    listenBadly: (kind) => void listeners[kind](fail),
    listenAfterEnd(kind, name) {
      const ended = new Promise((resolve) => self.signal.addEventListener('abort', resolve));
      common.late = ended.then(nextTurn).then(() => listeners[kind](() => common.log.push(name)));
    },
    awaitLate: async () => void (await common.late),
    /** Wakes every listener of the common sources, and tells who heard. */
    poke() {
      common.state.update((value) => value + 1);
      common.events.emit('poke');
      return common.log.splice(0);
    },
    isWired: () => common.state.isWired || common.events.isWired,
  };
});
