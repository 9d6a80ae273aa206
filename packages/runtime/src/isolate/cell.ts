import type { Exit } from '../api/ref.js';
import { rejectCall } from '../call/answer.js';
import { CallQueue, type IncomingCall } from '../call/incoming.js';
import { ChannelHandle } from '../channel/channel.js';
import type { Reason } from '../channel/dead-letters.js';
import { Mailbox, type Reader } from '../channel/mailbox.js';
import { mailboxFull, nameTaken } from '../errors.js';
import { MAILBOX_LIMIT_BYTES } from '../limits.js';
import { MAIN } from '../shared/directory.js';
import * as S from '../shared/slot.js';
import type { Timer } from '../thread/clock.js';
import type { Host } from '../thread/host.js';
import type { Runnable } from '../thread/pump.js';
import { catchStrayErrors } from '../thread/stray-errors.js';
import { noteTimers } from '../thread/timers.js';
import { type Birth, type IsolateSettings, Kind, type Obituary } from '../wire/frame.js';
import type { Definition } from './definition.js';
import { proceed } from './ending.js';
import { Life } from './life.js';
import { Metronome } from './metronome.js';
import { drainOf } from './stopping.js';
import { takeTurn } from './turn.js';

const DEFAULTS: IsolateSettings = { concurrency: 1, period: 0, isNamed: false, isClaiming: false };
const STOPPED: Exit = { reason: 'stopped' };

interface Watcher {
  readonly thread: number;
  readonly ticket: number;
  readonly wantsReady: boolean;
}

/** An isolate as its host knows it: the mailbox, the calls and the watchers, which outlast a run of its code. */
export class Cell implements Reader, Runnable {
  isQueued = false;
  /** `unborn`: frames have come for it, but not yet its `Spawn`. */
  state: 'unborn' | 'born' | 'exited' = 'unborn';
  readonly mailbox: Mailbox;
  life: Life;
  settings = DEFAULTS;
  calls: CallQueue | undefined = undefined;
  metronome: Metronome | undefined = undefined;
  /** Known from the moment that it begins to end. */
  exit: Exit | undefined = undefined;
  refusesCalls = false;
  isOverdue = false;
  private parentThread = -1;
  private parentTicket = -1;
  private definition: Definition | undefined = undefined;
  private args: unknown = undefined;
  private claim: 'open' | 'granted' | 'refused' = 'open';
  private hasToldCaller = false;
  private watchers: Watcher[] | undefined = undefined;
  private deadline: { readonly at: number; readonly timer: Timer } | undefined = undefined;
  private ownChannel: ChannelHandle | undefined = undefined;

  constructor(
    readonly host: Host,
    slot: number,
    generation: number,
  ) {
    this.mailbox = new Mailbox(host, slot, generation, this);
    this.life = new Life(this);
  }

  get channel(): ChannelHandle {
    const { slot, generation, name } = this.mailbox;
    this.ownChannel ??= new ChannelHandle(this.host, slot, generation, name);
    return this.ownChannel;
  }

  get isReading(): boolean {
    return this.life.hasReader;
  }

  beBorn(parentThread: number, parentTicket: number, [args, module, definition, name, settings]: Birth): void {
    catchStrayErrors();
    noteTimers();
    this.state = 'born';
    this.host.population++;
    this.parentThread = parentThread;
    this.parentTicket = parentTicket;
    this.mailbox.name = name;
    this.args = args;
    this.settings = settings ?? DEFAULTS;
    if (this.settings.period > 0) this.metronome = new Metronome(this, this.settings.period);
    const found = this.host.loader.load(module, definition);
    if (found instanceof Promise)
      found.then(
        (loaded) => this.onLoaded(loaded),
        (error) => this.life.fail(error),
      );
    else this.onLoaded(found);
    this.onMail();
  }

  onNamed(isGranted: boolean): void {
    this.claim = isGranted ? 'granted' : 'refused';
    this.onMail();
  }

  onMail(): void {
    this.host.pump.schedule(this);
  }

  turn(): void {
    const { life } = this;
    if (this.state !== 'born') return;
    if (life.standing === 'ended') life.enter(proceed, life);
    else life.enter(takeTurn, undefined);
  }

  /** Runs the setup, if the definition has been loaded and the name granted. */
  beginIfDue(): void {
    const { life, definition, args, claim } = this;
    if (claim === 'refused') life.fail(nameTaken(life.name));
    if (definition === undefined || life.verdict !== undefined || (claim === 'open' && this.settings.isClaiming))
      return;
    this.args = undefined;
    life.begin(definition.setup, args);
  }

  receiveCall(call: IncomingCall): void {
    const { host, mailbox } = this;
    call.after = mailbox.queued;
    if (this.refusesCalls) {
      this.turnAway(call);
      return;
    }
    this.calls ??= this.createCalls();
    const { calls } = this;
    if (
      calls.length > 0 &&
      (calls.length >= host.table.words[mailbox.slot + S.LIMIT] || calls.bytes >= MAILBOX_LIMIT_BYTES)
    ) {
      rejectCall(host, call, mailboxFull(mailbox.name, `${calls.length} calls`));
      return;
    }
    calls.push(call);
    host.pump.schedule(this);
  }

  addWatcher(thread: number, ticket: number, wantsReady: boolean): void {
    const watcher = { thread, ticket, wantsReady };
    if (this.state === 'exited') this.tell(watcher, this.obituary(true));
    else if (wantsReady && this.status & S.IS_READY) this.tellReady(watcher);
    else {
      this.watchers ??= [];
      this.watchers.push(watcher);
    }
  }

  onReady(): void {
    this.status |= S.IS_READY;
    for (const watcher of this.watchers ?? []) if (watcher.wantsReady) this.tellReady(watcher);
    this.watchers = this.watchers?.filter((watcher) => !watcher.wantsReady);
  }

  follow(): void {
    if (this.exit === undefined) drainOf(this.life).follow();
  }

  answerDrain(hasWorked: boolean): void {
    const { slot, generation } = this.mailbox;
    this.host.post(this.parentThread, Kind.Drained, slot, generation, this.parentTicket, hasWorked);
  }

  finish(): void {
    if (this.exit === undefined) drainOf(this.life).finish();
  }

  stop(timeout: number): void {
    if (this.setDeadline(timeout) && this.exit === undefined) drainOf(this.life).lead(timeout);
  }

  kill(isOverdue: boolean): void {
    if (this.state === 'exited') return;
    this.isOverdue ||= isOverdue;
    if (this.exit === undefined)
      this.life.verdict = this.life.verdict?.reason === 'failed' ? this.life.verdict : { reason: 'killed' };
    else {
      // It has ended, and waits for its children or its hooks.
      this.life.forEachChild((child) => child.kill(isOverdue));
      if (this.exit.reason !== 'failed') this.exit = { reason: 'killed' };
      this.announceExit();
    }
    this.onMail();
  }

  /** Its parent's thread has died. */
  orphan(timeout: number): void {
    if (this.state === 'unborn') {
      // Its `Spawn` will never come.
      this.state = 'born';
      this.host.population++;
      this.kill(false);
    } else this.stop(timeout);
  }

  /** Returns whether this is now its earliest deadline. */
  setDeadline(timeout: number): boolean {
    const { clock, pump } = this.host;
    const at = clock.now() + timeout;
    if (this.state === 'exited' || (this.deadline !== undefined && at >= this.deadline.at)) return false;
    this.deadline?.timer.cancel();
    this.deadline = { at, timer: clock.after(timeout, () => pump.soon(() => this.kill(true))) };
    return true;
  }

  /** Takes no more work, and settles the calls that it has. Returns those that were running. */
  close(exit: Exit, reason: Reason): IncomingCall[] {
    const { calls } = this;
    this.exit = exit;
    this.refusesCalls = true;
    this.args = undefined;
    this.metronome?.stop();
    this.mailbox.close(reason);
    const running = calls?.takeRunning() ?? [];
    for (const call of running) this.turnAway(call);
    while (calls?.first) this.turnAway(calls.shift());
    return running;
  }

  announceExit(): void {
    if (this.state === 'exited') return;
    const { host, mailbox, exit } = this;
    const { slot, generation } = mailbox;
    this.state = 'exited';
    this.life.epilogue?.close();
    this.life.releaseTimers();
    this.deadline?.timer.cancel();
    // From here the scheduler counts the name as free, so it is free before anyone hears of the exit.
    this.status |= exit?.reason === 'completed' ? S.IS_EXITED | S.IS_COMPLETED : S.IS_EXITED;
    if (this.settings.isNamed) host.post(MAIN, Kind.Unname, slot, generation, 0, mailbox.name);

    const others = this.watchers?.filter(
      ({ thread, ticket }) => thread !== this.parentThread || ticket !== this.parentTicket,
    );
    const obituary = this.obituary(Boolean(others?.length) || this.hasToldCaller);
    if (obituary !== undefined) host.post(MAIN, Kind.Remember, slot, generation, 0, obituary);
    if (this.parentThread >= 0 && !host.deadThreads.has(this.parentThread)) {
      this.tell({ thread: this.parentThread, ticket: this.parentTicket }, obituary);
    } else if (exit?.reason === 'failed') host.report(mailbox.name, exit.error, Boolean(obituary?.wasObserved));
    for (const watcher of others ?? []) this.tell(watcher, obituary);
    this.watchers = undefined;
    if (mailbox.isSettled) this.onSettled();
    if (--host.population === 0) host.onDeserted?.();
  }

  onSettled(): void {
    if (this.state !== 'exited') return;
    const { host, status } = this;
    const { slot, generation } = this.mailbox;
    host.mailboxes.set(slot, undefined);
    if (status & S.IS_COMPLETED) host.table.free(slot);
    else host.signal(MAIN, Kind.Retire, slot, generation, 0);
    if (status & S.IS_DEDICATED) host.signal(MAIN, Kind.Vacant, host.id, 0, 0);
  }

  rejectWait(): boolean {
    return false;
  }

  private get status(): number {
    return this.host.table.words[this.mailbox.slot + S.STATUS];
  }

  private set status(status: number) {
    Atomics.store(this.host.table.words, this.mailbox.slot + S.STATUS, status);
  }

  private onLoaded(definition: Definition): void {
    this.definition = definition;
    this.onMail();
  }

  private createCalls(): CallQueue {
    return new CallQueue((call, reason) => this.life.enter(() => call.abort(reason), undefined));
  }

  private turnAway(call: IncomingCall): void {
    if (call.state === 'over') return;
    this.hasToldCaller = true;
    this.host.post(call.from, Kind.Gone, 0, 0, call.id, this.sendableExit());
  }

  private sendableExit(): Exit {
    const exit = this.exit ?? STOPPED;
    return exit.reason === 'failed' ? { reason: 'failed', error: this.host.sendable(exit.error) } : exit;
  }

  private obituary(wasObserved: boolean): Obituary | undefined {
    if (this.exit?.reason === 'completed') return undefined;
    const wasReady = (this.status & S.IS_READY) !== 0;
    return { exit: this.sendableExit(), wasReady, wasObserved, wasOverdue: this.isOverdue };
  }

  private tell({ thread, ticket }: Omit<Watcher, 'wantsReady'>, obituary: Obituary | undefined): void {
    const { slot, generation } = this.mailbox;
    if (obituary === undefined) this.host.signal(thread, Kind.Exit, slot, generation, ticket);
    else this.host.post(thread, Kind.Exit, slot, generation, ticket, obituary);
  }

  private tellReady({ thread, ticket }: Watcher): void {
    this.host.signal(thread, Kind.Ready, this.mailbox.slot, this.mailbox.generation, ticket);
  }
}
