import type { DeadLetter } from '../api/channel.js';
import type { Exit } from '../api/ref.js';
import type { Simulation } from './simulation.js';

/** One run of an isolate's setup, or the program. */
export interface Run {
  readonly name: string;
  readonly thread: number;
  readonly of?: Receiver;
  hooks: number;
  isOver: boolean;
}

/** An isolate or an inbox. */
export interface Receiver {
  readonly name: string;
  readonly runs: Run[];
  readonly sources: Source[];
  readonly parent: Receiver | undefined;
  readonly restarts: boolean;
  /** The errors of sources that any of its runs has heard. */
  errors: number;
  isSealed: boolean;
  exit?: Exit;
}

export interface Source {
  readonly name: string;
  readonly length: number;
  sent: number;
  arrived: number;
}

/** An event or a call. */
export interface Message {
  readonly id: number;
  readonly kind: 'event' | 'call';
  readonly to: Receiver;
  /** Messages with the same route must keep their order. */
  readonly route: string;
  readonly from: Run;
  readonly seal: 'before' | 'after' | 'unknown';
  readonly source?: Source;
  /** The thread on which its handler is under way. */
  busyOn?: number;
  deliveries: number;
  letters: number;
  isPoison: boolean;
  isSettled: boolean;
}

/** What really happened in one run, seen from outside all threads, and the promises that it must keep. */
export class Ledger {
  readonly trace: string[] = [];
  readonly violations: string[] = [];
  readonly receivers: Receiver[] = [];
  readonly messages: Message[] = [];
  /** Each may have caught one send before it was counted. */
  midStepKills = 0;
  lostWithThreads = 0;
  private readonly waits = new Set<{ what: string; by: Run }>();
  private readonly latest = new Map<string, number>();

  constructor(private readonly simulation: Simulation) {}

  /** What a dead thread still runs has not happened. */
  get isReal(): boolean {
    return this.simulation.currentThread !== undefined;
  }

  note(text: string): void {
    const { steps, now, currentThread } = this.simulation;
    if (this.isReal) this.trace.push(`step ${steps}, ${now} ms, thread ${currentThread}: ${text}`);
  }

  check(holds: boolean, promise: string, detail: string): void {
    if (holds || !this.isReal) return;
    this.violations.push(`${promise}: ${detail}`);
    this.note(`VIOLATION ${promise}: ${detail}`);
  }

  addReceiver(prefix: string, parent: Receiver | undefined, restarts: boolean): number {
    const name = `${prefix}${this.receivers.length}`;
    return this.receivers.push({ name, runs: [], sources: [], parent, restarts, errors: 0, isSealed: false }) - 1;
  }

  /** Returns the message's id, or -1 on a dead thread. */
  send(message: Pick<Message, 'kind' | 'to' | 'from' | 'seal' | 'source'>, isPoison = false): number {
    if (!this.isReal) return -1;
    const { kind, to, from, source } = message;
    const id = this.messages.length;
    const route = `${source?.name ?? from.name} to ${to.name}`;
    this.messages.push({ ...message, id, route, isPoison, deliveries: 0, letters: 0, isSettled: false });
    if (source) source.sent++;
    this.note(`${isPoison ? 'poison ' : ''}${kind} ${id}: ${route}`);
    return id;
  }

  deliver(id: number, to: Receiver): void {
    if (!this.isReal) return;
    const message = this.messages[id];
    const what = `${message.kind} ${id} (${message.route})`;
    this.note(`${to.name} takes ${what}`);
    this.check(message.to === to, 'address', `${what} reached ${to.name}`);
    this.check(++message.deliveries === 1 && message.letters === 0, 'at most once', what);
    this.check(message.seal !== 'after', 'exact seal', `${what} was sent after the seal`);
    this.check(id >= (this.latest.get(message.route) ?? 0), 'order', `${what} was overtaken`);
    this.latest.set(message.route, id);
    if (message.source) message.source.arrived++;
  }

  deadLetter({ to, reason, count, event }: DeadLetter): void {
    const message = this.messages[(event as { id: number } | undefined)?.id ?? -1];
    this.note(`dead letter to ${to}, ${reason}: ${message ? `event ${message.id}` : `${count} unnamed`}`);
    if (message === undefined) {
      // Any other letter with no event stands for a source that was refused.
      if (reason === 'thread-died') this.lostWithThreads += count;
      return;
    }
    const what = `event ${message.id} (${message.route}) is a dead letter, ${reason}`;
    this.check(++message.letters === 1 && (message.deliveries === 0 || message.isPoison), 'at most once', what);
    this.check(reason !== 'sealed' || message.seal !== 'before', 'exact seal', `${what}, but came before the seal`);
  }

  /** Its events have ended. One that restarts may have lost some with a thread, as dead letters. */
  checkWhole({ name, sources, errors, restarts }: Receiver): void {
    for (const { name: source, sent, arrived, length } of errors === 0 ? sources : []) {
      const count = restarts ? sent : arrived;
      this.check(count === length, 'partial result', `${name} ended well with ${count} of ${length} from ${source}`);
    }
  }

  /** It must have settled once every isolate has exited. */
  expectSettled(what: string, by: Run, promise: Promise<unknown>): void {
    const wait = { what, by };
    const forget = (): void => void this.waits.delete(wait);
    if (this.isReal) this.waits.add(wait);
    promise.then(forget, forget);
  }

  checkCallsSettled(): void {
    const alive = [0, ...this.simulation.threads];
    for (const { kind, id, route, from, isSettled } of this.messages) {
      if (kind === 'call' && alive.includes(from.thread)) this.check(isSettled, 'calls settle', `${id} (${route})`);
    }
  }

  checkRunsOver(): void {
    const alive = [0, ...this.simulation.threads];
    for (const { what, by } of this.waits) this.check(!alive.includes(by.thread), 'waits end', `${by.name}, ${what}`);
    for (const { name, runs, exit } of this.receivers) {
      for (const run of runs) this.check(run.isOver || !alive.includes(run.thread), 'isolates exit', run.name);
      if (exit?.reason !== 'completed' || runs.length === 0) continue;
      this.check(runs[runs.length - 1].hooks === 1, 'hooks once', `${name} completed without its hook`);
    }
  }

  /** An event whose handler was under way when its thread died may be counted as lost, too. */
  checkBalance(): void {
    const events = this.messages.filter(({ kind, letters }) => kind === 'event' && letters === 0);
    const missing = events.filter(({ deliveries, isPoison }) => deliveries === 0 || isPoison).map(({ id }) => id);
    const interrupted = events.filter(({ busyOn }) => busyOn !== undefined).length;
    const lost = this.lostWithThreads;
    const isBalanced = lost >= missing.length - this.midStepKills && lost <= missing.length + interrupted;
    this.check(isBalanced, 'sent = handled + dead letters', `[${missing}] are missing, and ${lost} were reported lost`);
  }
}
