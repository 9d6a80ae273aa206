import type { Job } from './runner.js';

/**
 * The module that piscina loads on each of its threads. It does so with `require`, and a hook such as tsx's would then
 * compile static imports to CommonJS: a second copy of the runtime, beside the one that the tasks' modules import.
 */

let program: Promise<typeof import('./serve.js')> | undefined;

export default async function runJob(job: Job): Promise<unknown> {
  program ??= import('./serve.js');
  return (await program).serve(job);
}
