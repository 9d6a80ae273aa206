import { SkerryError } from 'skerry/reactive';
import { quote } from '../errors.js';
import { moduleLoader } from '../isolate/loader.js';
import { perform } from '../task/perform.js';
import type { Job, Outcome, TaskRunner } from '../task/runner.js';
import type { Agenda } from './agenda.js';
import type { Random } from './random.js';
import { taskClock, VirtualClock } from './virtual-clock.js';

/** Runs offloaded tasks on this thread. Each has a clock of its own, which stops where a real thread would be ended. */
export class InlineRunner implements TaskRunner {
  constructor(
    readonly capacity: number,
    private readonly agenda: Agenda,
    private readonly random: Random,
  ) {}

  run(job: Job, signal: AbortSignal): Promise<Outcome> {
    const clock = new VirtualClock(this.agenda, this.random);
    return new Promise((resolve, reject) => {
      const end = (error: unknown): void => {
        clock.stop();
        reject(error);
      };
      clock.onExit = (code) =>
        end(new SkerryError('ERR_THREAD_DIED', `the thread of the task ${quote(job.name)} exited with code ${code}`));
      signal.addEventListener('abort', () => end(signal.reason), { once: true });
      clock.defer(() => void taskClock.run(clock, perform, job, moduleLoader).then(resolve, reject));
    });
  }

  async close(): Promise<void> {}
}
