import { createRequire } from 'node:module';
import { workerData } from 'node:worker_threads';
import { SkerryError } from 'skerry/reactive';
import { messageOf } from '../errors.js';
import { refuseSecondCopy } from '../worker/single-copy.js';

export const TASK_THREAD_DATA = { skerryTasks: true };

export const isTaskThread: boolean = workerData?.skerryTasks === true;

if (isTaskThread) refuseSecondCopy();

/** On demand, so that a program that offloads nothing does not load it. */
export function loadPiscina(): typeof import('piscina') {
  try {
    return createRequire(import.meta.url)('piscina');
  } catch (cause) {
    const advice = 'it cannot be bundled, so install it beside the bundle';
    throw new SkerryError('ERR_LOAD_FAILED', `offload cannot load piscina (${messageOf(cause)}); ${advice}`, { cause });
  }
}
