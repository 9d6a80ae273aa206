import { type Endpoint, expose } from 'comlink';
import { SkerryError } from 'skerry/reactive';
import { createLinkEnds } from '#transport';
import { messageOf } from '../errors.js';
import { answerQuery } from '../inspection/queries.js';
import { moduleLoader } from '../isolate/loader.js';
import { MAIN } from '../memory/directory.js';
import { setBackstop } from '../thread/backstop.js';
import { readLastWords, settleDeath } from '../thread/bereavement.js';
import { systemClock } from '../thread/clock.js';
import { publishRunning } from '../thread/running.js';
import { findUnsealed, rejectWaits } from '../thread/stall.js';
import { loadTracer, tracer } from '../thread/tracing.js';
import { registerOwnClasses } from '../values.js';
import { Kind } from '../wire/frame.js';
import { Mesh } from '../wire/mesh.js';
import { type Control, type WorkerSettings, workerSettings } from './protocol.js';
import { writeOutputDirectly } from './stdio.js';
import { WorkerHost } from './worker-host.js';

/** The program that every worker runs. */

const settings = workerSettings as WorkerSettings;
const { control: port, isRelayed } = settings;

writeOutputDirectly();
registerOwnClasses();
moduleLoader.trustsRegistry = false;
publishRunning(settings.running);
setBackstop((deadline) => {
  try {
    settings.deadlines.postMessage(deadline);
  } catch {
    // Anything can be thrown, but not everything can be posted.
    settings.deadlines.postMessage({ ...deadline, failure: new Error(messageOf(deadline.failure)) });
  }
});

// Frames wait in their links meanwhile, so the first of them is traced too.
const tracerError = settings.tracer === undefined ? undefined : await loadTracer(settings.tracer);

const host: WorkerHost = new WorkerHost(settings.host, {
  clock: systemClock,
  loader: moduleLoader,
  createNetwork: (handles, receiver, isDead) => new Mesh({ handles, receiver, isDead, isRelayed, connect }),
});
for (const [thread, end] of settings.links) host.network.add(thread, end);
if (tracerError !== undefined) host.report(host.root.name, tracerError, false);

/** For a thread that the scheduler has not linked this one to yet: frames can be written at once, and wait in the link. */
function connect(thread: number): void {
  const [near, far] = createLinkEnds();
  host.network.add(thread, near);
  host.network.wireTo(MAIN).hand(Kind.Link, thread, far, [far.port]);
}

/** The control port alone keeps this thread alive. Without it, Node says when nothing else does. */
function whenIdle(): Promise<number> {
  return new Promise((resolve) => {
    const answer = (): void => {
      if (!host.pump.isAtRest) {
        host.pump.wake();
        systemClock.defer(check);
        return;
      }
      process.off('beforeExit', answer);
      host.onDeserted = undefined;
      port.ref();
      resolve(host.pump.activity);
    };
    // What ended isolates left running is no work.
    const check = (): void => void (host.population === 0 && systemClock.defer(answer));
    host.onDeserted = check;
    process.on('beforeExit', answer);
    port.unref();
    check();
  });
}

const control: Control = {
  link: (thread, end) => host.network.add(thread, end),
  notify(notice) {
    const { code, message } = notice.error as SkerryError;
    const error = Object.assign(new SkerryError(code, ''), { message, stack: `SkerryError: ${message}` });
    const settle = (): void => settleDeath(host, { ...notice, error }, readLastWords(host, notice.thread));
    // Frames may be held back while a task loads, and must not be let go early.
    return new Promise<void>((done) => host.pump.interpose(() => host.afterInput(() => done(settle()))));
  },
  ping() {},
  probe: () => void Atomics.add(settings.pulse, 0, 1),
  whenIdle,
  query: (query) => host.pump.interpose(() => answerQuery(host, query)),
  closeTracer: () => tracer?.close(),
  findUnsealed: () => findUnsealed(host),
  rejectWaits: (unsealed) => rejectWaits(host, unsealed),
};
expose(control, port as unknown as Endpoint);
control.probe();
