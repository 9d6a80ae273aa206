import { SkerryError, type WaitOptions } from 'skerry/reactive';
import type { Exit } from '../api/ref.js';
import { barring } from '../channel/send.js';
import { explainSend, isolateExited, mailboxFull, quote } from '../errors.js';
import type { Watch } from '../isolate/watch.js';
import { DEFAULT_MAILBOX_LIMIT, MAILBOX_LIMIT_BYTES } from '../limits.js';
import { MAIN } from '../memory/directory.js';
import { FLAGS, STOPPING } from '../memory/slot.js';
import type { Job } from '../task/runner.js';
import type { Timer } from '../thread/clock.js';
import type { Host } from '../thread/host.js';
import { currentOwner, type Owner } from '../thread/owner.js';
import { Kind } from '../wire/frame.js';
import { withMethod } from '../wire/method-names.js';
import type { Wire } from '../wire/network.js';
import { rejectWithCallerStack } from './caller-stack.js';
import { Pending, PendingCalls } from './pending.js';
import type { Alias } from './services.js';

/** Ids stay small integers, and are not met again while a late reply could still come. */
const ID_MASK = 2 ** 30 - 1;
/** One call in this many looks at how far behind its receiver's thread is. */
const BACKLOG_CHECK_MASK = 63;

/** Of an isolate that was placed on a thread just as that died. */
const DIED: Exit = { reason: 'failed', error: 'its thread died' };

const NO_DEADLINE: CallOptions = { timeout: Infinity };

export type Settlers = Pick<Pending, 'resolve' | 'reject'>;

export interface CallOptions extends WaitOptions {
  readonly alias?: Alias;
}

const resolveCall = (call: Pending): void => call.resolve(call.result);
const rejectCall = (call: Pending): void => fail(call, call.result);

/** The caller of a relayed call is on another node, and its stack is added there. */
function fail(call: Pending, error: unknown): void {
  if (call.owner.isRelay) call.reject(error);
  else rejectWithCallerStack(call.resolve, error, call.owner.name);
}

/** The calls that one thread awaits. Each is settled by whoever takes it out of `pending`, so exactly once. */
export class Calls {
  private readonly pending = new PendingCalls();
  private lastId = 0;
  /** One timer serves all calls with the default timeout. */
  private sweeper: Timer | undefined = undefined;
  private swept = 0;
  /** A thread that was last found to be too far behind. */
  private congested = -1;

  constructor(
    private readonly host: Host,
    private readonly defaultTimeout: number,
  ) {}

  call(target: Watch, method: string, args: unknown[], options: CallOptions | undefined): Promise<unknown> {
    const call = this.create(currentOwner(this.host), target, method, options?.alias);
    const promise = new Promise((resolve, reject) => {
      call.resolve = resolve;
      call.reject = reject;
    });
    this.start(call, target, args, options);
    return promise;
  }

  /**
   * For a call from another node, which keeps the time. It has no promise, so its outcome keeps its place among the
   * frames that come here. Returns the function that cancels it.
   */
  relay(owner: Owner, target: Watch, method: string, args: unknown[], settlers: Settlers): () => void {
    const call = this.create(owner, target, method, undefined);
    call.resolve = settlers.resolve;
    call.reject = settlers.reject;
    this.start(call, target, args, NO_DEADLINE);
    return () => this.withdraw(call);
  }

  /** Asks the scheduler, which keeps the time itself. */
  request(owner: Owner, kind: Kind, value: unknown, signal: AbortSignal | undefined): Promise<unknown> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      this.lastId = (this.lastId + 1) & ID_MASK;
      const call = Object.assign(new Pending(this.lastId, owner, MAIN, undefined, '', undefined), { resolve, reject });
      this.host.post(MAIN, kind, 0, 0, call.id, value);
      this.track(call, Infinity, signal);
    });
  }

  /** Has the scheduler run a task. The owner's end cancels it. */
  offload(owner: Owner, job: Job, { timeout, signal }: WaitOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      // While the main thread is blocked, nothing reads these or refuses them.
      if (this.host.wireTo(MAIN).backlog >= MAILBOX_LIMIT_BYTES) throw mailboxFull('main', 'about 1 GiB');
      this.lastId = (this.lastId + 1) & ID_MASK;
      const call = new Pending(this.lastId, owner, MAIN, undefined, job.name, undefined);
      Object.assign(call, { resolve, reject });
      this.host.post(MAIN, Kind.Offload, 0, 0, call.id, job);
      this.track(call, timeout, signal);
      const disarm = call.release;
      const unwatch = owner.onExpiry(() => {
        const message = `the task ${quote(job.name)} was aborted: its caller ${quote(owner.name)} has ended`;
        this.abandon(call, new SkerryError('ERR_ISOLATE_EXITED', `${message}; stop on self.signal`));
      });
      call.release = () => {
        disarm?.();
        unwatch();
      };
    });
  }

  resolve(id: number, value: unknown): void {
    this.settle(id, resolveCall, value);
  }

  reject(id: number, error: unknown): void {
    this.settle(id, rejectCall, error);
  }

  gone(id: number, exit: Exit | undefined): void {
    const call = this.pending.get(id);
    const target = call?.target;
    if (call === undefined || target === undefined) return;
    if (exit !== undefined) this.reject(id, isolateExited(target.channel.name, exit, `${call.what} got no reply`));
    else {
      this.take(id);
      this.rejectOnExit(call, target);
    }
  }

  onThreadDeath(thread: number, error: unknown): void {
    for (const { id, to, target } of this.pending.all()) {
      if (to !== thread || target === undefined) continue;
      // One that lives on, to be restarted, has no exit to wait for.
      const livesOn = this.host.table.isLive(target.channel.slot, target.channel.generation);
      this.gone(id, livesOn ? { reason: 'failed', error } : undefined);
    }
  }

  rejectAll(error: unknown): number {
    const calls = this.pending.all();
    for (const call of calls) this.abandon(call, error);
    return calls.length;
  }

  private create(owner: Owner, target: Watch, method: string, alias: Alias | undefined): Pending {
    const to = this.host.table.hostOf(target.channel.slot, target.channel.generation);
    this.lastId = (this.lastId + 1) & ID_MASK;
    return new Pending(this.lastId, owner, to, target, method, alias);
  }

  private start(call: Pending, target: Watch, args: unknown[], options: CallOptions | undefined): void {
    const { channel } = target;
    const { owner, to } = call;
    try {
      options?.signal?.throwIfAborted();
      if (target.exit !== undefined) throw isolateExited(channel.name, target.exit, `${call.what} was refused`);
      if (owner.standing === 'ended' || barring(channel, owner, FLAGS & ~STOPPING)) throw this.refusal(call, target);
      if (to < 0) this.rejectOnExit(call, target);
      else if (this.host.deadThreads.has(to)) throw isolateExited(channel.name, DIED, `${call.what} was refused`);
      else {
        this.send(call, target, args);
        this.track(call, options?.timeout, options?.signal);
      }
    } catch (error) {
      call.reject(error);
    }
  }

  private send(call: Pending, { channel }: Watch, args: unknown[]): void {
    const wire = this.host.wireTo(call.to);
    // A blocked thread reads nothing, and calls that have timed out would pile up in its link.
    if ((call.id & BACKLOG_CHECK_MASK) === 0 || this.congested === call.to) {
      this.congested = wire.backlog >= MAILBOX_LIMIT_BYTES ? call.to : -1;
      if (this.congested >= 0) throw mailboxFull(channel.name, 'about 1 GiB');
    }
    if (this.pending.size >= DEFAULT_MAILBOX_LIMIT) throw mailboxFull(channel.name, `${this.pending.size} calls`);
    this.host.tracing?.beforeSend(call.to);
    const { slot, generation } = channel;
    const method = args.length > 1 ? undefined : (wire.methods.numberOf(call.method) ?? this.introduce(call, wire));
    if (method !== undefined && args.length === 0) {
      wire.signal(Kind.CallWithNone, withMethod(slot, method), generation, call.id);
      return;
    }
    try {
      wire.stage(method === undefined ? [call.method, ...args] : args[0]);
    } catch (error) {
      // A method that has no number comes first in the message, so each argument's index is one too high.
      const skipped = 1 + (call.alias?.skipped ?? 0);
      throw explainSend(error, 'args', quote(call.callee), (path) =>
        method === undefined ? [Number(path[0] ?? skipped) - skipped, ...path.slice(1)] : [0, ...path],
      );
    }
    if (method === undefined) wire.commit(Kind.Call, slot, generation, call.id);
    else wire.commit(Kind.CallWithOne, withMethod(slot, method), generation, call.id);
  }

  private introduce({ method, to }: Pending, wire: Wire): number | undefined {
    const number = wire.methods.assign(method);
    if (number !== undefined) this.host.post(to, Kind.Method, 0, 0, number, method);
    return number;
  }

  private track(call: Pending, timeout: number | undefined, signal: AbortSignal | undefined): void {
    const { clock } = this.host;
    this.pending.add(call);
    call.owner.pendingCalls++;
    if (call.target) call.target.pendingCalls++;
    if (timeout === undefined && this.defaultTimeout !== Infinity) {
      call.deadline = Math.floor(clock.now() + this.defaultTimeout) + 1;
      if (this.sweeper === undefined) this.sweeper = clock.after(this.defaultTimeout, () => this.sweep());
      else if (this.swept === 0) this.sweeper.keepAlive(true);
      this.swept++;
    }
    if ((timeout ?? Infinity) !== Infinity || signal !== undefined) this.arm(call, timeout ?? Infinity, signal);
  }

  private arm(call: Pending, timeout: number, signal: AbortSignal | undefined): void {
    const timer = this.host.clock.after(timeout, () => this.timeOut(call, timeout));
    const onAbort = (): void => this.abandon(call, signal?.reason);
    signal?.addEventListener('abort', onAbort);
    call.release = () => {
      timer.cancel();
      signal?.removeEventListener('abort', onAbort);
    };
  }

  private sweep(): void {
    const { clock } = this.host;
    const now = clock.now();
    let next = Infinity;
    this.sweeper = undefined;
    for (const call of this.pending.all()) {
      if (call.deadline > now) next = Math.min(next, call.deadline);
      else if (call.deadline !== 0) this.timeOut(call, this.defaultTimeout);
    }
    // Not at once for each call that falls due: a sweep looks at them all.
    if (next !== Infinity)
      this.sweeper ??= clock.after(Math.max(next - now, this.defaultTimeout / 64), () => this.sweep());
  }

  private take(id: number): Pending | undefined {
    const call = this.pending.take(id);
    if (call === undefined) return undefined;
    call.owner.pendingCalls--;
    if (call.target) call.target.pendingCalls--;
    if (call.deadline !== 0 && --this.swept === 0) this.sweeper?.keepAlive(false);
    call.release?.();
    return call;
  }

  private settle(id: number, how: (call: Pending) => void, result: unknown): void {
    const call = this.take(id);
    if (call === undefined) return;
    call.result = result;
    call.owner.inOrder(how, call);
  }

  /** Stops waiting, and tells the receiver that it need not go on. Returns false if the call had settled. */
  private withdraw(call: Pending): boolean {
    if (this.take(call.id) === undefined) return false;
    const channel = call.target?.channel;
    this.host.signal(call.to, Kind.Cancel, channel?.slot ?? 0, channel?.generation ?? 0, call.id);
    return true;
  }

  private abandon(call: Pending, error: unknown): void {
    if (this.withdraw(call)) call.reject(error);
  }

  private timeOut(call: Pending, timeout: number): void {
    const between = `from ${quote(call.owner.name)} to ${quote(call.callee)}`;
    const advice = 'check that the two do not wait on each other, or allow more time with ref.with({ timeout })';
    // Of the requests to the scheduler, only a task has a deadline here.
    const message = call.target
      ? `${call.what} ${between} got no reply within ${timeout} ms; ${advice}`
      : `the task ${quote(call.method)} did not finish within ${timeout} ms; allow more with offload's timeout option`;
    if (this.withdraw(call)) fail(call, new SkerryError('ERR_CALL_TIMEOUT', message));
  }

  private rejectOnExit(call: Pending, target: Watch): void {
    void target.exited.then((exit) => {
      const error = isolateExited(target.channel.name, exit, `${call.what} got no reply`);
      fail(call, error);
    });
  }

  private refusal(call: Pending, { channel }: Watch): SkerryError {
    const { owner } = call;
    let why = `${quote(channel.name)} is stopping; spawn it again, or watch ref.exited`;
    if (owner === this.host.root && owner.standing === 'ended') why = 'the system was shut down; create a new one';
    else if (owner.standing === 'ended') why = `its caller ${quote(owner.name)} has ended; stop on self.signal`;
    return new SkerryError('ERR_ISOLATE_EXITED', `${call.what} was refused: ${why}`);
  }
}
