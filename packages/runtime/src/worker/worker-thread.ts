import { MessageChannel, type MessagePort, type ResourceLimits, Worker } from 'node:worker_threads';
import { type Endpoint, type Remote, transfer, wrap } from 'comlink';
import { SkerryError } from 'skerry/reactive';
import type { LinkEnd } from '#transport';
import { codeOf, messageOf } from '../errors.js';
import type { Query } from '../inspection/queries.js';
import { ANSWER_TIMEOUT } from '../limits.js';
import { HOST, IS_EXITED, IS_INBOX, STATUS } from '../memory/slot.js';
import { createJournalMemory, readJournal } from '../memory/turnstile.js';
import type { Death, LoopTime, Thread } from '../scheduler/fleet.js';
import type { DeathNotice } from '../thread/bereavement.js';
import type { Host, HostSettings } from '../thread/host.js';
import { TRACER_CLOSE_TIMEOUT, tracer } from '../thread/tracing.js';
import type { Dedication } from '../wire/frame.js';
import { Deadlines } from './deadlines.js';
import { heapFlag } from './heap-flags.js';
import type { Oversight } from './oversight.js';
import type { Control, WorkerSettings } from './protocol.js';
import { type Vitals, Watchdog } from './watchdog.js';

/** A worker inherits the process's flags, but fails on those that say how to read a program given as text. */
export function workerFlags(): string[] | undefined {
  const flags = process.execArgv;
  if (!flags.some((flag) => flag.startsWith('--input-type'))) return undefined;
  const takesText = /^(--input-type|--eval|--print|-e|-p|-pe)$/;
  // V8's flags hold for every thread as it is, and Node refuses them in a list for one.
  const isForV8 = /^--(max[-_](old[-_]space|semi[-_]space|heap)[-_]size|expose[-_]gc|stack[-_]size)/;
  return flags.filter(
    (flag, i) => !isForV8.test(flag) && !takesText.test(flag.split('=')[0]) && !takesText.test(flags[i - 1] ?? ''),
  );
}

/** At its limit Node gives a heap 16 MB more to end in. Promoting a large young generation overruns that, and aborts. */
function withSmallNursery(limits: ResourceLimits | undefined): ResourceLimits | undefined {
  if (limits?.maxOldGenerationSizeMb === undefined) return limits;
  return { ...limits, maxYoungGenerationSizeMb: limits.maxYoungGenerationSizeMb ?? 8 };
}

/** One worker, from the moment that links to it exist. They can be written to before it has started. */
export class WorkerThread implements Thread {
  dedication: Dedication | undefined = undefined;
  private worker: Worker | undefined = undefined;
  private readonly runningWord = new Float64Array(new SharedArrayBuffer(8));
  private state: 'linked' | 'running' | 'terminating' | 'dead' = 'linked';
  private readonly journal = createJournalMemory();
  private readonly ports = new MessageChannel();
  private readonly deadlines: Deadlines;
  private readonly deadlinePorts = new MessageChannel();
  private watchdog: Watchdog | undefined = undefined;
  private readonly control: Remote<Control>;
  /** comlink never settles a request to a thread that has died. */
  private readonly requests = new Set<(error: unknown) => void>();

  constructor(
    readonly id: number,
    private readonly entry: URL,
    private readonly host: Host,
    private readonly settings: Pick<WorkerSettings, 'isRelayed' | 'links'> & { host: Omit<HostSettings, 'journal'> },
    private readonly oversight: Oversight,
    private readonly onDeath: (death: Death) => void,
  ) {
    this.control = wrap<Control>(this.ports.port1 as unknown as Endpoint);
    this.ports.port1.unref();
    this.deadlines = new Deadlines(host, id, (slot, error) => oversight.onLostFailure(slot, error));
    this.deadlinePorts.port1.on('message', (deadline) => this.deadlines.receive(deadline)).unref();
  }

  launch(dedication?: Dedication): void {
    if (this.state !== 'linked') return;
    this.state = 'running';
    this.dedication = dedication;
    const { links, host } = this.settings;
    const control = this.ports.port2;
    const deadlines = this.deadlinePorts.port2;
    const running = this.runningWord;
    const pulse = new Int32Array(new SharedArrayBuffer(4));
    const skerryThread: WorkerSettings = {
      ...this.settings,
      host: { ...host, journal: this.journal },
      control,
      deadlines,
      running,
      pulse,
      tracer: tracer?.module,
    };
    let failure: unknown;
    try {
      this.worker = new Worker(this.entry, {
        name: dedication?.name ?? `skerry ${this.id}`,
        workerData: { skerryThread },
        transferList: [control, deadlines, ...links.map(([, end]): MessagePort => end.port)],
        resourceLimits: withSmallNursery(dedication?.resourceLimits),
        execArgv: workerFlags(),
      });
    } catch (error) {
      this.host.clock.defer(() => this.onExit(undefined, error));
      return;
    }
    this.worker.on('error', (error) => {
      failure ??= error;
    });
    this.worker.once('exit', (code) => this.onExit(code, failure));
    this.worker.unref();
    // A dedicated thread is there to be blocked, and has no neighbours to hold up.
    if (dedication === undefined) this.watch(this.worker, skerryThread);
    else this.oversight.onDedicated(dedication);
  }

  link(thread: number, end: LinkEnd): void {
    this.request(this.control.link(thread, transfer(end, [end.port as never]))).catch(() => {});
  }

  notify(notice: DeathNotice): Promise<void> {
    // comlink's own copy of an error would lose its code.
    const { code, message } = notice.error as SkerryError;
    return this.request(this.control.notify({ ...notice, error: { code, message } }));
  }

  ping(): Promise<void> {
    return this.request(this.control.ping());
  }

  whenIdle(): Promise<number> {
    return this.request(this.control.whenIdle());
  }

  query(query: Query): Promise<unknown> {
    return this.request(this.control.query(query));
  }

  loopTime(): LoopTime | undefined {
    return this.worker?.performance.eventLoopUtilization();
  }

  running(): number {
    return this.runningWord[0];
  }

  findUnsealed(): Promise<string[]> {
    return this.request(this.control.findUnsealed());
  }

  rejectWaits(unsealed: readonly string[]): Promise<number> {
    return this.request(this.control.rejectWaits(unsealed));
  }

  terminate(): void {
    if (this.state === 'terminating' || this.state === 'dead') return;
    if (this.state === 'linked') this.host.clock.defer(() => this.onExit(undefined, undefined));
    this.state = 'terminating';
    const { worker } = this;
    if (worker === undefined) return;
    // One that still has isolates is being ended to kill them, which cannot wait.
    if (tracer === undefined || this.hasIsolates()) this.end(worker);
    else void this.closeTracer().then(() => this.state === 'dead' || this.end(worker));
  }

  keepAlive(keeps: boolean): void {
    if (keeps) this.worker?.ref();
    else if (this.state !== 'terminating') this.worker?.unref();
  }

  private end(worker: Worker): void {
    void worker.terminate();
    // Inside a native call it ends only when that returns. It will run no more JavaScript, so it is as good as dead.
    const patience = this.host.clock.after(2 * ANSWER_TIMEOUT, () => this.onExit(undefined, undefined));
    worker.once('exit', () => patience.cancel());
  }

  private hasIsolates(): boolean {
    const { table } = this.host;
    let hasAny = false;
    table.forEach((slot) => {
      hasAny ||= table.words[slot + HOST] === this.id && !(table.words[slot + STATUS] & (IS_EXITED | IS_INBOX));
    });
    return hasAny;
  }

  private closeTracer(): Promise<void> {
    return new Promise((resolve) => {
      const patience = this.host.clock.after(TRACER_CLOSE_TIMEOUT, resolve);
      const done = (): void => {
        patience.cancel();
        resolve();
      };
      this.request(this.control.closeTracer()).then(done, done);
    });
  }

  private watch(worker: Worker, { running, pulse }: WorkerSettings): void {
    const { oversight } = this;
    const answers = (): number => Atomics.load(pulse, 0);
    const vitals: Vitals = {
      idleTime: () =>
        this.state === 'running' && answers() !== 0 ? worker.performance.eventLoopUtilization().idle : undefined,
      answers,
      probe: () => void this.request(this.control.probe()).catch(() => {}),
      running: () => running[0],
    };
    this.watchdog = new Watchdog(this.host.clock, oversight.blockedTimeout, vitals, (marks) => {
      oversight.onBlocked(this.id, marks);
      this.deadlines.onBlocked(marks[marks.length - 1], oversight.blockedTimeout);
    });
  }

  private request<T>(answer: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.state === 'dead') reject(new Error(`thread ${this.id} has died`));
      this.requests.add(reject);
      answer.then(resolve, reject).finally(() => this.requests.delete(reject));
    });
  }

  private onExit(code: number | undefined, failure: unknown): void {
    if (this.state === 'dead') return;
    const error = this.describe(code, failure);
    this.state = 'dead';
    this.ports.port1.close();
    this.deadlinePorts.port1.removeAllListeners('message').close();
    this.deadlines.clear();
    this.watchdog?.stop();
    for (const reject of this.requests) reject(error);
    this.onDeath({ thread: this.id, error, lastCount: readJournal(this.journal) });
  }

  private describe(code: number | undefined, cause: unknown): SkerryError {
    const thread = `thread ${this.id}`;
    if (codeOf(cause) === 'ERR_WORKER_OUT_OF_MEMORY') {
      const flag = heapFlag('maxOldGenerationSizeMb');
      const advice =
        flag === undefined
          ? 'hold less in memory, or give the isolate a dedicated thread with higher resourceLimits'
          : `hold less in memory, or change ${flag}, which holds for every thread and overrides resourceLimits`;
      return new SkerryError('ERR_THREAD_DIED', `${thread} ran out of memory; ${advice}`, { cause });
    }
    if (cause !== undefined) {
      const message = `${thread} died of an error that no isolate owns (${messageOf(cause)}); catch it where it is thrown`;
      return new SkerryError('ERR_THREAD_DIED', message, { cause });
    }
    if (this.state === 'terminating') {
      const advice = 'give an isolate that may block a dedicated thread';
      return new SkerryError('ERR_THREAD_DIED', `${thread} was ended, to kill an isolate on it; ${advice}`);
    }
    const advice = 'if an isolate called process.exit(), call self.stop() instead';
    return new SkerryError('ERR_THREAD_DIED', `${thread} exited with code ${code}; ${advice}`);
  }
}
