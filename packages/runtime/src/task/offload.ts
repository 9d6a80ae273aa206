import type { WaitOptions } from 'skerry/reactive';
import { invalidArgument } from '#reactive';
import { rejectWithCallerStack } from '../call/caller-stack.js';
import { explainSend, quote } from '../errors.js';
import { checkWaitOptions } from '../options.js';
import type { Owner } from '../thread/owner.js';
import { forWire, unwrap, wrap } from './parcel.js';
import type { Job, Outcome } from './runner.js';
import { addressOfTask, type TaskAddress } from './task.js';

function createJob(address: TaskAddress, input: unknown, context: string | undefined): Job {
  try {
    return forWire({ ...address, parcel: wrap(input), context });
  } catch (error) {
    throw explainSend(error, 'input', `the task ${quote(address.name)}`);
  }
}

/** The input has been copied by the time that this returns. */
export function offload(owner: Owner, task: unknown, input: unknown, options: WaitOptions): Promise<unknown> {
  const address = addressOfTask(task);
  const { tracing } = owner.host;
  if (tracing === undefined || address === undefined) return submit(owner, task, input, options);
  return tracing.call('offload', address.name, () => submit(owner, task, input, options));
}

async function submit(owner: Owner, task: unknown, input: unknown, options: WaitOptions): Promise<unknown> {
  const address = addressOfTask(task);
  if (address === undefined) throw invalidArgument('the task', 'made by defineTask', task);
  checkWaitOptions(options);
  owner.checkLive('offload a task');
  options.signal?.throwIfAborted();
  const job = createJob(address, input, owner.host.tracing?.capture());
  const { hasThrown, parcel } = (await owner.host.calls.offload(owner, job, options)) as Outcome;
  const value = unwrap(parcel);
  return hasThrown ? await new Promise((resolve) => rejectWithCallerStack(resolve, value, owner.name)) : value;
}
