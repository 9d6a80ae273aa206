import type { Exit } from '../api/ref.js';
import { answer, rejectCall } from '../call/answer.js';
import { CallQueue, type IncomingCall } from '../call/incoming.js';
import { OBSERVE } from '../call/services.js';
import { ChannelHandle } from '../channel/channel.js';
import type { Reason } from '../channel/dead-letters.js';
import { Mailbox } from '../channel/mailbox.js';
import type { OpenSource } from '../channel/open-source.js';
import type { Reader } from '../channel/reader.js';
import { mailboxFull } from '../errors.js';
import { shardDefinition } from '../family/shard.js';
import { DEFAULT_STOP_TIMEOUT, MAILBOX_LIMIT_BYTES } from '../limits.js';
import { MAIN } from '../memory/directory.js';
import * as S from '../memory/slot.js';
import type { Host } from '../thread/host.js';
import type { Runnable } from '../thread/pump.js';
import { catchStrayErrors } from '../thread/stray-errors.js';
import { noteTimers } from '../thread/timers.js';
import { type Birth, type Downfall, type IsolateSettings, Kind } from '../wire/frame.js';
import { CellExtras, NO_CELL_EXTRAS } from './cell-extras.js';
import type { Definition } from './definition.js';
import { proceed } from './ending.js';
import { Life } from './life.js';
import { Metronome } from './metronome.js';
import { announceExit, sendableExit } from './mourners.js';
import { Orders } from './orders.js';
import { takeTurn } from './turn.js';

const DEFAULTS: IsolateSettings = { concurrency: 1, period: 0, onFailure: 'stop', isNamed: false, isClaiming: false };
const STOPPED: Exit = { reason: 'stopped' };

/** An isolate as its host knows it: the mailbox, the calls and the watchers, which outlast a run of its code. */
export class Cell implements Reader, Runnable {
  isQueued = false;
  /** `unborn`: frames have come for it, but not yet its `Spawn`. `down`: between two runs. */
  state: 'unborn' | 'up' | 'down' | 'exited' = 'unborn';
  readonly mailbox: Mailbox;
  life: Life;
  settings = DEFAULTS;
  calls: CallQueue | undefined = undefined;
  extras: Readonly<CellExtras> = NO_CELL_EXTRAS;
  parentThread = -1;
  parentTicket = -1;
  /** Known from the moment that it begins to end for good. */
  exit: Exit | undefined = undefined;
  definition: Definition | undefined = undefined;
  private args: unknown = undefined;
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

  get deliversAtOnce(): boolean {
    return false;
  }

  get isReading(): boolean {
    return this.life.hasReader;
  }

  get hasParent(): boolean {
    return this.parentThread >= 0 && !this.host.deadThreads.has(this.parentThread);
  }

  get status(): number {
    return this.host.table.words[this.mailbox.slot + S.STATUS];
  }

  mark(bits: number): void {
    this.host.table.mark(this.mailbox.slot, bits);
  }

  /** For writing. */
  more(): CellExtras {
    if (this.extras === NO_CELL_EXTRAS) this.extras = new CellExtras();
    return this.extras as CellExtras;
  }

  ordered(): Orders {
    const extras = this.more();
    extras.orders ??= new Orders(this);
    return extras.orders;
  }

  beBorn(parentThread: number, parentTicket: number, birth: Birth, holds: OpenSource[] | undefined): void {
    const [args, module, definition, name, settings = DEFAULTS] = birth;
    catchStrayErrors();
    noteTimers();
    this.state = settings.startsDown ? 'down' : 'up';
    this.host.population++;
    this.parentThread = parentThread;
    this.parentTicket = parentTicket;
    this.mailbox.name = name;
    this.args = args;
    this.settings = settings;
    this.life.takeHolds(holds);
    if (settings.period > 0) this.more().metronome = new Metronome(this, settings.period);
    if (settings.startsDown) this.recoverOrders();
    this.load(module, definition);
    if (parentThread === this.host.id && this.host.place >= 0) this.host.pump.scheduleBirth(this);
    else this.onMail();
  }

  onNamed(isGranted: boolean, error: unknown): void {
    this.more().claim = isGranted ? 'granted' : { error };
    if (isGranted || this.state === 'unborn') this.onMail();
    else if (this.state !== 'exited') this.failForGood(error);
  }

  onMail(): void {
    this.host.pump.schedule(this);
  }

  turn(): void {
    const { life, state } = this;
    if (state === 'unborn' || state === 'exited') return;
    if (life.exit !== undefined) life.enter(proceed, life);
    else if (this.host.meter === undefined) life.enter(takeTurn, undefined);
    else this.host.meter.time(this);
  }

  /** Runs the setup, if the definition has been loaded and the name granted. */
  beginIfDue(): void {
    const { life, definition, args } = this;
    const { claim } = this.extras;
    if (typeof claim === 'object') this.failForGood(claim.error);
    if (this.state !== 'up' || definition === undefined || life.verdict !== undefined) return;
    if (claim === 'open' && this.settings.isClaiming) return;
    this.args = undefined;
    life.begin(definition.setup, args);
  }

  receiveCall(call: IncomingCall): void {
    const { host, mailbox, life } = this;
    call.after = mailbox.queued;
    if (this.exit !== undefined || this.extras.refusesCalls) {
      this.turnAway(call, this.exit ?? STOPPED);
      return;
    }
    this.calls ??= this.createCalls();
    const { calls } = this;
    const { length } = calls;
    if (call.method === OBSERVE && life.phase === 'running' && life.exit === undefined && life.verdict === undefined) {
      life.enter(() => answer(life, calls, call), undefined);
      return;
    }
    if (length > 0 && (length >= host.table.words[mailbox.slot + S.LIMIT] || calls.bytes >= MAILBOX_LIMIT_BYTES)) {
      rejectCall(host, call, mailboxFull(mailbox.name, `${length} calls`));
      return;
    }
    calls.push(call);
    host.pump.schedule(this);
  }

  /** For pools that route to the least busy. */
  publishLoad(): void {
    if (this.calls) this.host.table.words[this.mailbox.slot + S.CALLS] = this.calls.size;
  }

  tellParent(kind: Kind.Drained | Kind.Down, value: unknown): void {
    this.host.post(this.parentThread, kind, this.mailbox.slot, this.mailbox.generation, this.parentTicket, value);
  }

  /** Another member of its group has failed. */
  recycle(): void {
    const { life } = this;
    if (this.state !== 'up' || life.exit !== undefined || life.verdict !== undefined) return;
    life.verdict = STOPPED;
    life.more().isRecycled = true;
    life.wake();
  }

  /** The parent's word on what follows a run: another with these arguments, or none. Returns false if it is too late. */
  resume(kind: Kind.Rerun | Kind.GiveUp, value: unknown, holds: OpenSource[] | undefined): boolean {
    if (this.state !== 'down' || this.life.exit !== undefined) return false;
    this.life.takeHolds(holds);
    if (kind === Kind.GiveUp) {
      this.ordered().wasGivenUp = true;
      this.failForGood(value);
    } else {
      this.state = 'up';
      this.args = value;
      this.host.table.words[this.mailbox.slot + S.RESTARTS]++;
      Atomics.and(this.host.table.words, this.mailbox.slot + S.STATUS, ~S.IS_DOWN);
    }
    this.onMail();
    return true;
  }

  /** Its parent's thread has died. */
  orphan(): void {
    if (this.state === 'unborn') {
      // Its `Spawn` will never come.
      this.state = 'down';
      this.host.population++;
    }
    // Nor, perhaps, will its claim to a name be answered.
    if (this.state === 'down' || (this.settings.isClaiming && this.extras.claim === 'open')) this.ordered().kill(false);
    else this.ordered().stop(DEFAULT_STOP_TIMEOUT);
  }

  /** Turns away the calls that are under way, and returns them. Those that are queued wait for the next run. */
  suspend(exit: Exit): IncomingCall[] {
    const running = this.calls?.takeRunning() ?? [];
    for (const call of running) this.turnAway(call, exit);
    this.mailbox.forgetHandlers();
    return running;
  }

  /** Takes no more work, and settles the calls that it has. Returns those that were running. */
  close(exit: Exit, reason: Reason): IncomingCall[] {
    const { calls } = this;
    this.exit = exit;
    this.mark(S.IS_ENDING);
    this.args = undefined;
    this.extras.metronome?.stop();
    const running = this.suspend(exit);
    this.mailbox.close(reason);
    while (calls?.first) this.turnAway(calls.shift(), exit);
    return running;
  }

  /** The run's children have exited and its hooks have run, or the time for that is up. */
  onRunOver(life: Life): void {
    if (life !== this.life || this.state === 'exited') return;
    life.release();
    if (this.exit === undefined) this.goDown(life.exit as Exit);
    else {
      this.state = 'exited';
      this.extras.orders?.cancel();
      announceExit(this, this.exit);
      if (this.mailbox.isSettled) this.onSettled();
      if (--this.host.population === 0) this.host.onDeserted?.();
    }
  }

  onSettled(): void {
    if (this.state !== 'exited') return;
    const { host, status } = this;
    const { slot, generation } = this.mailbox;
    host.mailboxes.set(slot, undefined);
    const needsNoRecord =
      status & S.IS_STOPPED || (status & S.IS_COMPLETED && host.table.words[slot + S.STOPPED_SINCE] === 0);
    if (needsNoRecord) host.table.free(slot);
    else host.signal(MAIN, Kind.Retire, slot, generation, 0);
    if (status & S.IS_DEDICATED) host.signal(MAIN, Kind.Vacant, host.id, 0, 0);
  }

  rejectWait(): boolean {
    return false;
  }

  /** For what another run could not mend. */
  failForGood(error: unknown): void {
    this.more().isFinal = true;
    this.life.verdict ??= { reason: 'failed', error };
    // The run may be one that has just ended.
    if (this.life.exit !== undefined && this.exit === undefined) this.close({ reason: 'failed', error }, 'failed');
    this.onMail();
  }

  private goDown(exit: Exit): void {
    const downfall: Downfall = { exit: sendableExit(this, exit), wasObserved: this.extras.hasToldCaller };
    this.state = 'down';
    this.more().wasDown = true;
    this.more().hasToldCaller = false;
    this.life = new Life(this);
    this.mailbox.reclaim();
    this.extras.orders?.apply();
    if (this.hasParent) this.tellParent(Kind.Down, downfall);
    else if (exit.reason === 'failed') this.failForGood(exit.error);
    else this.ordered().kill(false);
  }

  /** An order that was sent to its last thread is lost, but has left its mark on the slot. */
  private recoverOrders(): void {
    const { slot, generation } = this.mailbox;
    this.more().wasDown = true;
    if (this.status & S.IS_NAMED && this.extras.claim === 'open') this.more().claim = 'granted';
    this.mailbox.review();
    if (this.status & S.IS_KILLED) this.ordered().kill(false);
    else if (this.host.table.flagsOf(slot, generation) & S.STOPPING) this.ordered().stop(DEFAULT_STOP_TIMEOUT);
  }

  private load(module: string, name: string): void {
    const found = module === shardDefinition.module ? shardDefinition : this.host.loader.load(module, name);
    if (!(found instanceof Promise)) {
      this.definition = found;
      return;
    }
    const onLoaded = (definition: Definition): void => {
      this.definition = definition;
      this.onMail();
    };
    found.then(onLoaded, (error) => this.failForGood(error));
  }

  private createCalls(): CallQueue {
    return new CallQueue((call, reason) => this.life.enter(() => call.abort(reason), undefined));
  }

  private turnAway(call: IncomingCall, exit: Exit): void {
    if (call.state === 'over') return;
    this.more().hasToldCaller = true;
    this.host.post(call.from, Kind.Gone, 0, 0, call.id, sendableExit(this, exit));
  }
}
