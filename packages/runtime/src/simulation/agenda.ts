import { Queue } from '../collections/queue.js';
import type { Timer } from '../thread/clock.js';
import type { Random } from './random.js';

/** Some lanes are far slower than others, because most races need one party to fall well behind. */
const SPEEDS = [1, 4, 16, 16, 64];

/** Tasks that keep their order, as those of one port or of one thread's timers do. */
export class Lane {
  readonly tasks = new Queue<() => void>();

  constructor(readonly speed: number) {}
}

interface Alarm {
  readonly at: number;
  readonly lane: Lane;
  task: (() => void) | undefined;
  keepsAlive: boolean;
}

/** Everything that is yet to happen in a simulation. The seed chooses which lane goes next. */
export class Agenda {
  now = 0;
  /** Called when a task or a timer is added. */
  onWork: (() => void) | undefined = undefined;
  private readonly ready: Lane[] = [];
  /** By time, then by age. */
  private alarms: Alarm[] = [];

  constructor(private readonly random: Random) {}

  get isIdle(): boolean {
    return this.ready.length === 0;
  }

  get nextAlarm(): number {
    return this.alarms[0]?.at ?? Infinity;
  }

  /** Would a real process stay alive for one of the timers? */
  get isKeptAlive(): boolean {
    return this.alarms.some((alarm) => alarm.keepsAlive);
  }

  createLane(): Lane {
    return new Lane(this.random.pick(SPEEDS));
  }

  add(lane: Lane, task: () => void): void {
    if (lane.tasks.length === 0) this.ready.push(lane);
    lane.tasks.push(task);
    this.onWork?.();
  }

  addAfter(delay: number, lane: Lane, task: () => void): Timer {
    const alarm: Alarm = { at: this.now + Math.max(delay, 0), lane, task, keepsAlive: true };
    if (alarm.at < Infinity) {
      let index = this.alarms.length;
      while (index > 0 && this.alarms[index - 1].at > alarm.at) index--;
      this.alarms.splice(index, 0, alarm);
      this.moveTo(this.now);
      this.onWork?.();
    }
    return {
      cancel: () => {
        alarm.task = undefined;
        const index = this.alarms.indexOf(alarm);
        if (index >= 0) this.alarms.splice(index, 1);
      },
      keepAlive: (keeps) => {
        alarm.keepsAlive = keeps;
        if (keeps) this.onWork?.();
      },
    };
  }

  cancelAlarms(lane: Lane): void {
    this.alarms = this.alarms.filter((alarm) => alarm.lane !== lane);
  }

  /** Timers that fall due join their lanes, and can be cancelled until they run. */
  moveTo(time: number): void {
    this.now = Math.max(this.now, time);
    while (this.nextAlarm <= this.now) {
      const alarm = this.alarms.shift() as Alarm;
      this.add(alarm.lane, () => alarm.task?.());
    }
  }

  /** The agenda must not be idle. */
  runOne(): void {
    const { ready } = this;
    let point = this.random.below(ready.reduce((sum, lane) => sum + lane.speed, 0));
    let index = 0;
    for (; point >= ready[index].speed; index++) point -= ready[index].speed;
    const { tasks } = ready[index];
    const task = tasks.shift();
    if (tasks.length === 0) ready.splice(index, 1);
    task();
  }
}
