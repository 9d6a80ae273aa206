import { AsyncResource } from 'node:async_hooks';
import { SkerryError } from 'skerry/reactive';
import { rejectHopelessWaits } from '../../runtime/src/scheduler/idle.js';
import type { Simulation } from '../../runtime/src/simulation/simulation.js';
import { systemClock, type Timer } from '../../runtime/src/thread/clock.js';
import { Outside } from './outside.js';

/** A system that never rests would stop the clock, and so its timers; so many messages and turns take 1 ms. */
const WORK_A_MILLISECOND = 1000;
const STEPS_A_LOOK = 50;
/** For how many steps of another system the clock waits. */
const PATIENCE = 20_000;
const MOST_BUSY_STEPS = 1_000_000;
/** How often the clock may jump for one wait, or with no word to the test. An interval would keep it going for ever. */
const MOST_JUMPS = 20_000;
/** Real milliseconds of silence before the test is taken to be waiting for a timer that is unreferenced. */
const SHORT_SILENCE = 20;
/** And before it is taken to be waiting in vain. Nothing shows what it awaits, so this errs on the long side. */
const LONG_SILENCE = 1000;

type GiveUp = (code: 'ERR_STALLED' | 'ERR_SIMULATION_ENDLESS', why: string) => void;

interface Watcher {
  /** `eager`: known to wait for the system, so it needs no silence to be given up. */
  readonly kind: 'eager' | 'patient';
  readonly giveUp: GiveUp;
  readonly jumpsBefore: number;
}

interface Goal {
  readonly time: number;
  resolve(): void;
  reject(error: unknown): void;
}

/** What each driver that is sitting out a silence does at its end. A process that is about to exit need not wait. */
const silences = new Set<() => void>();
function endSilences(): void {
  for (const end of [...silences]) end();
}

/** The drivers that have a turn to come. */
const awake = new Set<Driver>();

/**
 * Runs a simulation whenever it has work: one step for each turn of the real event loop, so that all microtasks, the
 * test's among them, run between two steps. Real time decides only how long it waits, never which step comes next.
 */
export class Driver {
  /** Without it a step would inherit the context of whichever isolate woke the driver. */
  private readonly context = new AsyncResource('SkerryTestSystem', { requireManualDestroy: true });
  private readonly outside = new Outside();
  private readonly watchers = new Set<Watcher>();
  private readonly goals = new Set<Goal>();
  private readonly stepWaits: (() => void)[] = [];
  private isClosed = false;
  private pause: Pick<Timer, 'cancel'> | undefined = undefined;
  private busySteps = 0;
  /** The activity of all threads at the last look, and the work since the last rest that has not become time. */
  private work = { activity: 0, unpaid: 0 };
  private jumps = 0;
  /** How often in a row it has found another system busy when it wanted to jump. */
  private waited = 0;
  /** The main thread's activity, and the jumps that had been made when that last changed. */
  private heard = { activity: 0, jumps: 0 };
  /** The activity for which a short silence has passed. */
  private silentAt = -1;
  /** The activity for which a long one has, and no wait was found. */
  private askedAt = -1;

  constructor(readonly simulation: Simulation) {
    simulation.agenda.onWork = () => {
      this.waited = 0;
      this.wake();
    };
    this.wake();
  }

  nextStep(): Promise<void> {
    return new Promise((resolve) => this.stepWaits.push(resolve));
  }

  /** Resolves when the clock shows `time` and nothing can run. */
  runTo(time: number): Promise<void> {
    this.wake();
    return new Promise((resolve, reject) => this.goals.add({ time, resolve, reject }));
  }

  /** Calls `giveUp` if the system can do no more for a wait. Returns what ends the watch. */
  watch(kind: Watcher['kind'], giveUp: GiveUp): () => void {
    const watcher: Watcher = { kind, giveUp, jumpsBefore: this.jumps };
    this.watchers.add(watcher);
    this.heard.jumps = this.jumps;
    this.wake();
    return () => void this.watchers.delete(watcher);
  }

  close(): void {
    this.isClosed = true;
    this.outside.close();
    this.wake();
  }

  private get nextGoal(): number {
    return Math.min(...[...this.goals].map(({ time }) => time));
  }

  private wake(): void {
    if (awake.has(this)) return;
    awake.add(this);
    this.pause?.cancel();
    this.pause = undefined;
    this.context.runInAsyncScope(systemClock.defer, undefined, this.turn);
  }

  private readonly turn = (): void => {
    awake.delete(this);
    const { agenda } = this.simulation;
    if (agenda.isIdle) {
      this.busySteps = 0;
      this.onIdle();
      return;
    }
    // First, so that it goes on even if the step throws.
    this.wake();
    if (++this.busySteps % STEPS_A_LOOK === 0) this.onBusy();
    for (const resolve of this.stepWaits.splice(0)) resolve();
    agenda.runOne();
  };

  private onBusy(): void {
    const { agenda, fleet } = this.simulation;
    const activity = [fleet.main, ...fleet.threads.values()].reduce((sum, { host }) => sum + host.pump.activity, 0);
    const done = Math.max(activity - this.work.activity, STEPS_A_LOOK);
    const unpaid = this.busySteps === STEPS_A_LOOK ? 0 : this.work.unpaid + done;
    this.work = { activity, unpaid: unpaid % WORK_A_MILLISECOND };
    const passed = Math.floor(unpaid / WORK_A_MILLISECOND);
    if (passed > 0 && !this.outside.hasRequests) agenda.moveTo(Math.min(agenda.now + passed, this.nextGoal));
    if (this.busySteps % MOST_BUSY_STEPS !== 0) return;
    const why = `the system is still busy after ${MOST_BUSY_STEPS} steps; end the loop that feeds it`;
    this.giveUp('eager', 'ERR_SIMULATION_ENDLESS', why);
    for (const goal of this.goals) goal.reject(new SkerryError('ERR_SIMULATION_ENDLESS', `cannot advance: ${why}`));
    this.goals.clear();
  }

  private onIdle(): void {
    const { simulation, outside } = this;
    const { activity } = simulation.scheduler.host.pump;
    if (activity !== this.heard.activity) this.heard = { activity, jumps: this.jumps };
    const eager = [...this.watchers].filter(({ kind }) => kind === 'eager');
    const hasTimer = simulation.agenda.nextAlarm < Infinity;
    const mayJump = hasTimer && (eager.length > 0 || this.jumps - this.heard.jumps < MOST_JUMPS);

    if (outside.hasRequests) this.lookAgain(1, true);
    else if (this.goals.size > 0) this.approachGoal();
    else if (mayJump && (eager.length > 0 || simulation.awaitsTimer || this.silentAt === activity)) this.jump(eager);
    else if (this.isClosed && this.watchers.size === 0) return;
    else if (mayJump) {
      this.sitOut(SHORT_SILENCE, () => {
        this.silentAt = activity;
        this.wake();
      });
    } else if (outside.mayAct) this.lookAgain(SHORT_SILENCE, false);
    else if (eager.length > 0) this.giveUp('eager', 'ERR_STALLED', 'nothing is left to run, and no timer is set');
    else if (this.askedAt !== activity) this.sitOut(LONG_SILENCE, () => void this.rejectWaits(hasTimer));
  }

  private approachGoal(): void {
    const { agenda } = this.simulation;
    const reached = [...this.goals].find(({ time }) => time <= agenda.now);
    if (reached === undefined) agenda.moveTo(Math.min(agenda.nextAlarm, this.nextGoal));
    else {
      this.goals.delete(reached);
      this.heard.jumps = this.jumps;
      this.silentAt = -1;
      reached.resolve();
    }
    this.wake();
  }

  private jump(eager: readonly Watcher[]): void {
    const { agenda, seed } = this.simulation;
    const spent = eager.find(({ jumpsBefore }) => this.jumps - jumpsBefore >= MOST_JUMPS);
    this.waited = [...awake].some((other) => !other.simulation.agenda.isIdle) ? this.waited + 1 : 0;
    if (spent !== undefined) {
      const why = `the clock has jumped to ${MOST_JUMPS} timers with seed ${seed}; use advance() to go further`;
      spent.giveUp('ERR_SIMULATION_ENDLESS', why);
      this.wake();
    } else if (this.waited > 0 && this.waited < PATIENCE) {
      // The timer may be the deadline of a wait for another system, which gets its chance unless it never rests.
      this.wake();
    } else if (this.outside.hasConnections) {
      // An answer may be on its way or may never come, so the clock goes no faster than the real one.
      this.pause = systemClock.after(1, () => {
        agenda.moveTo(Math.min(agenda.now + 1, agenda.nextAlarm));
        this.wake();
      });
    } else {
      this.jumps++;
      agenda.moveTo(agenda.nextAlarm);
    }
  }

  private lookAgain(delay: number, keepsAlive: boolean): void {
    const timer = systemClock.after(delay, () => this.wake());
    timer.keepAlive(keepsAlive || this.watchers.size > 0);
    this.pause = timer;
  }

  private sitOut(silence: number, then: () => void): void {
    const cancel = (): void => {
      timer.cancel();
      if (silences.delete(end) && silences.size === 0) process.off('beforeExit', endSilences);
    };
    const end = (): void => {
      cancel();
      this.context.runInAsyncScope(then);
    };
    const timer = systemClock.after(silence, end);
    // node:test cancels a test at `beforeExit`, before a watcher could be told why it is stuck.
    timer.keepAlive(this.watchers.size > 0);
    if (silences.size === 0) process.on('beforeExit', endSilences);
    silences.add(end);
    this.pause = { cancel };
  }

  /** As a real system does when the process has nothing left to do. */
  private async rejectWaits(hasTimer: boolean): Promise<void> {
    const { scheduler } = this.simulation;
    if (this.outside.mayAct) return this.wake();
    if (await rejectHopelessWaits([scheduler])) return this.wake();
    // The asking is itself work, which must not lead to another silence, and so on for ever.
    this.askedAt = this.heard.activity = scheduler.host.pump.activity;
    if (hasTimer) this.giveUp('patient', 'ERR_SIMULATION_ENDLESS', `the clock has jumped to ${MOST_JUMPS} timers`);
    else this.giveUp('patient', 'ERR_STALLED', 'nothing is left to run, and no timer is set');
  }

  private giveUp(kind: Watcher['kind'], code: Parameters<GiveUp>[0], why: string): void {
    for (const watcher of this.watchers) {
      if (watcher.kind === kind) watcher.giveUp(code, `${why} (seed ${this.simulation.seed})`);
    }
    this.wake();
  }
}
