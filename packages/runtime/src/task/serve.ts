import { workerData } from 'node:worker_threads';
import { moduleLoader } from '../isolate/loader.js';
import { loadTracer, tracer } from '../thread/tracing.js';
import { registerOwnClasses } from '../values.js';
import { writeOutputDirectly } from '../worker/stdio.js';
import { perform } from './perform.js';
import type { Job } from './runner.js';
import { loadPiscina } from './task-thread.js';

/** The program of a thread that runs tasks. */

writeOutputDirectly();
registerOwnClasses();
moduleLoader.trustsRegistry = false;

const tracerLoaded: Promise<void> | undefined =
  workerData?.tracer &&
  loadTracer(workerData.tracer).then((error) => error && console.error(`skerry: ${error.message}`));

/** `'close'` comes last, and only with a tracer. */
export async function serve(job: Job | 'close'): Promise<unknown> {
  if (tracerLoaded !== undefined) await tracerLoaded;
  if (job === 'close') return tracer?.close();
  const outcome = await perform(job, moduleLoader);
  const { moved } = outcome.parcel;
  if (moved.length === 0) return outcome;
  const { move, transferableSymbol, valueSymbol } = loadPiscina();
  return move({ [transferableSymbol]: moved, [valueSymbol]: outcome } as never);
}
