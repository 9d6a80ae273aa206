import { subscribe } from 'node:diagnostics_channel';
import { constants } from 'node:os';
import type { System } from 'skerry';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
type Signal = NodeJS.Signals;

/** How long the program's own clean-up may go on after its systems have shut down. */
const GRACE = 1000;

/** Is this what a shutdown does to a wait? One that has a failure as its cause is not. */
function isCut(error: unknown): boolean {
  const { code, cause } = (error ?? {}) as { code?: string; cause?: unknown };
  const codes = ['ERR_SHUT_DOWN', 'ERR_SOURCE_CUT', 'ERR_ISOLATE_EXITED', 'ERR_CHANNEL_CLOSED'];
  return codes.includes(code as string) && (cause === undefined || isCut(cause));
}

/** How a program under `skerry run` ends: it drains on a signal, and its exit code tells of an unobserved failure. */
export class ProgramEnding {
  /** The runtime holds a system until it has shut down, and a program may make any number. */
  private readonly systems = new Set<WeakRef<System>>();
  private readonly collected = new FinalizationRegistry<WeakRef<System>>((ref) => this.systems.delete(ref));
  private isListening = false;
  private hasFailed = false;
  private signal: Signal | undefined = undefined;

  constructor() {
    subscribe('skerry:system', (message) => this.onSystem((message as { system: System }).system));
    subscribe('skerry:unobserved-failure', () => {
      this.hasFailed = true;
    });
    process.on('exit', (code) => {
      const isOurs = code === 0 || (this.signal !== undefined && code === 128 + constants.signals[this.signal]);
      if (this.hasFailed && isOurs) process.exitCode = 1;
    });
  }

  /** Is this error only the echo of a drain? */
  explains(error: unknown): boolean {
    return this.signal !== undefined && isCut(error);
  }

  private onSystem(system: System): void {
    const ref = new WeakRef(system);
    this.systems.add(ref);
    this.collected.register(system, ref);
    // Not before: a listener keeps a signal from ending a main thread that is blocked.
    if (!this.isListening) for (const signal of SIGNALS) process.prependListener(signal, this.onSignal);
    this.isListening = true;
  }

  private readonly onSignal = (signal: Signal): void => {
    // Some libraries end the process only if theirs is the last listener, and must find that it is.
    process.off(signal, this.onSignal);
    if (process.listenerCount(signal) > 0) return;
    // A second signal now has its default effect, even if this thread is blocked.
    for (const other of SIGNALS) process.off(other, this.onSignal);
    void this.drain(signal);
  };

  private async drain(signal: Signal): Promise<void> {
    this.signal = signal;
    process.exitCode ||= 128 + constants.signals[signal];
    // No error may cut the drain short.
    process.on('uncaughtException', (error) => {
      if (isCut(error) || process.listenerCount('uncaughtException') > 1) return;
      this.hasFailed = true;
      console.error(error);
    });
    // The program may make another system meanwhile.
    while (this.systems.size > 0) {
      const systems = [...this.systems];
      this.systems.clear();
      await Promise.all(systems.map((ref) => ref.deref()?.shutdown()));
    }
    setTimeout(() => process.exit(), GRACE).unref();
  }
}
