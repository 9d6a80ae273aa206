import { defineIsolate } from 'skerry';
import { signal } from 'skerry/reactive';
import { wordsOf } from '../../support/arena.js';

const never = () => new Promise(() => {});
const raise = (message) => {
  throw new Error(message);
};

/** Each fails with its own name as the message. */
const faults = {
  handler: () => raise('handler'),
  asyncHandler: () => Promise.resolve().then(() => raise('asyncHandler')),
  timer: () => void setTimeout(() => raise('timer')),
  immediate: () => void setImmediate(() => raise('immediate')),
  tick: () => process.nextTick(() => raise('tick')),
  microtask: () => queueMicrotask(() => raise('microtask')),
  floating: () => void Promise.reject(new Error('floating')),
  floatingLater: () => void new Promise((resolve) => setImmediate(resolve)).then(() => raise('floatingLater')),
  subscriber: (self) => {
    const inbox = self.open({ daemon: true });
    inbox.events.subscribe(() => raise('subscriber'));
    inbox.channel.send(1);
  },
  exit: () => process.exit(1),
};

/**
 * An event that names a fault commits it; others are kept, and sent on to `out`. `log` hears of each run's start and
 * hook. `runs` is shared memory that numbers the runs, and `inSetup` and `inHook` name a fault for a run's number.
 */
export const subject = defineIsolate(import.meta.url, 'subject', (self, args = {}) => {
  const { label = 'it', log, out, runs, inSetup, inHook } = args;
  const run = runs ? Atomics.add(wordsOf(runs), 0, 1) + 1 : undefined;
  const seen = [];
  const survived = [];
  log?.send(`${label} start`);
  faults[inSetup?.[run]]?.(self);
  self.onStop((exit) => {
    log?.send(`${label} ${exit.reason}`);
    return faults[inHook?.[run]]?.(self);
  });
  self.failures.subscribe((error) => survived.push(error.message));
  self.receive(
    (event) => {
      if (Object.hasOwn(faults, event)) return faults[event](self);
      seen.push(event);
      out?.send(event);
    },
    { onError: (error) => void seen.push({ code: error.code, reason: error.reason }) },
  );
  return {
    seen: () => seen,
    survived: () => survived,
    run: () => run,
    echo: (value) => value,
    failInCall(fault) {
      faults[fault](self);
      return never();
    },
    mutateArgs: () => args.list.push('more'),
    spawn: (childArgs, options) => self.spawn(subject, childArgs, options),
    spawnReporter: (options) => self.spawn(subject, { out: self.channel }, options),
    spawnGroup(options, members) {
      const group = self.group(options);
      return members.map((member) => group.spawn(subject, ...member));
    },
    spawnThenExit(childArgs, options, refs) {
      refs.send(self.spawn(subject, childArgs, options));
      process.exit(1);
    },
    open() {
      const inbox = self.open();
      inbox.events.subscribe(() => {});
      return inbox.channel;
    },
    attachEndless(channel) {
      channel.attach(
        (async function* () {
          yield 'first';
          await never();
        })(),
      );
    },
    /** What reaches the channel that this returns is attached to `target`. */
    relayTo(target) {
      const inbox = self.open();
      target.attach(inbox.events);
      return inbox.channel;
    },
    ask: (ref) => ref.call.echo(1),
    exitOf: (ref) => ref.exited,
    /** Takes the name as soon as its holder's exit is announced. */
    async succeed(ref, options) {
      await ref.exited;
      const heir = self.spawn(subject, undefined, options);
      await heir.ready;
      return heir.stop();
    },
    /** Tells `witness` of the abort through shared memory, since an ended run can no longer send. */
    leaveBehind(witness, channel) {
      self.signal.addEventListener('abort', () => {
        Atomics.add(wordsOf(witness), 0, 1);
        Promise.resolve().then(() => Promise.resolve().then(() => channel.send('leftover')));
      });
    },
    throwAfterEnd(channel) {
      self.signal.addEventListener('abort', async () => {
        await null;
        channel.send('leftover');
        raise('posthumous');
      });
    },
    block(channel) {
      channel.send('blocking');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    },
  };
});

/** Attaches what it derives from its events in setup, as a stage of a pipeline does. */
export const stage = defineIsolate(import.meta.url, 'stage', (self, out) => {
  out.attach(self.events.map((event) => (Object.hasOwn(faults, event) ? faults[event](self) : event * 2)));
  return { ping: () => 'pong' };
});

/** Fails in an async setup until its third run. */
export const slowStarter = defineIsolate(import.meta.url, 'slowStarter', async (_self, runs) => {
  const run = Atomics.add(wordsOf(runs), 0, 1) + 1;
  await null;
  if (run < 3) raise(`run ${run}`);
  return { run: () => run };
});

/** Fails on any error among its events. With a `child` to place, that child feeds it a source that never ends. */
export const strict = defineIsolate(import.meta.url, 'strict', (self, child) => {
  self.receive((event) => faults[event]?.(self));
  if (child) {
    const feeder = self.spawn(subject, undefined, child);
    return { feed: () => feeder.call.attachEndless(self.channel) };
  }
  return { feed: () => void self.channel.attach(never()) };
});

export const total = defineIsolate(import.meta.url, 'total', (self, out) => {
  out.attach(self.events.reduce((sum, event) => sum + (Number(event) || 0), 0));
});

const shared = signal(0);

/** Subscribes to a signal that outlives its runs. `bump` tells how many subscriptions heard a change. */
export const listener = defineIsolate(import.meta.url, 'listener', (self, heard) => {
  shared.changes.subscribe(() => Atomics.add(wordsOf(heard), 0, 1));
  self.receive((event) => faults[event](self));
  return {
    bump() {
      Atomics.store(wordsOf(heard), 0, 0);
      shared.set(shared.get() + 1);
      return Atomics.load(wordsOf(heard), 0);
    },
  };
});
