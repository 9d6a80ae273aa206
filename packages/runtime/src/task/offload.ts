import type { WaitOptions } from 'skerry/reactive';
import { invalidArgument } from '#reactive';
import { rejectWithCallerStack } from '../call/caller-stack.js';
import { explainSend, quote } from '../errors.js';
import { checkWaitOptions } from '../options.js';
import type { Owner } from '../thread/owner.js';
import { forWire, unwrap, wrap } from './parcel.js';
import type { Job, Outcome } from './runner.js';
import { addressOfTask, type TaskAddress } from './task.js';

function createJob(address: TaskAddress, input: unknown): Job {
  try {
    return forWire({ ...address, parcel: wrap(input) });
  } catch (error) {
    throw explainSend(error, 'input', `the task ${quote(address.name)}`);
  }
}

/** The input has been copied by the time that this returns. */
export async function offload(owner: Owner, task: unknown, input: unknown, options: WaitOptions): Promise<unknown> {
  const address = addressOfTask(task);
  if (address === undefined) throw invalidArgument('the task', 'made by defineTask', task);
  checkWaitOptions(options);
  owner.checkLive('offload a task');
  options.signal?.throwIfAborted();
  const { hasThrown, parcel } = (await owner.host.calls.offload(owner, createJob(address, input), options)) as Outcome;
  const value = unwrap(parcel);
  return hasThrown ? await new Promise((resolve) => rejectWithCallerStack(resolve, value, owner.name)) : value;
}
