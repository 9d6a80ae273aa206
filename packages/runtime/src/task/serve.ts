import { moduleLoader } from '../isolate/loader.js';
import { registerOwnClasses } from '../values.js';
import { writeOutputDirectly } from '../worker/stdio.js';
import { perform } from './perform.js';
import type { Job } from './runner.js';
import { loadPiscina } from './task-thread.js';

/** The program of a thread that runs tasks. */

writeOutputDirectly();
registerOwnClasses();
moduleLoader.trustsRegistry = false;

export async function serve(job: Job): Promise<unknown> {
  const outcome = await perform(job, moduleLoader);
  const { moved } = outcome.parcel;
  if (moved.length === 0) return outcome;
  const { move, transferableSymbol, valueSymbol } = loadPiscina();
  return move({ [transferableSymbol]: moved, [valueSymbol]: outcome } as never);
}
