import { explainSend, quote } from '../errors.js';
import type { Loader } from '../isolate/loader.js';
import { tracer } from '../thread/tracing.js';
import { unsendableThrown } from '../wire/value-errors.js';
import { type Parcel, unwrap, wrap } from './parcel.js';
import type { Job, Outcome } from './runner.js';
import { bodyOf } from './task.js';

/** Whatever a port would refuse is refused here, where that costs only the job and not its thread. */
function wrapForPort(value: unknown): Parcel {
  const parcel = wrap(value);
  return parcel.natives === undefined ? parcel : structuredClone(parcel, { transfer: parcel.moved });
}

function wrapResult(result: unknown, task: string): Parcel {
  try {
    return wrapForPort(result);
  } catch (error) {
    throw explainSend(error, 'result', `the caller of the task ${quote(task)}`);
  }
}

function wrapThrown(thrown: unknown): Parcel {
  try {
    return wrapForPort(thrown);
  } catch {
    return wrap(unsendableThrown(thrown));
  }
}

/** Runs a job on this thread. */
export async function perform({ module, name, parcel, context }: Job, loader: Loader): Promise<Outcome> {
  try {
    // The module first: it registers the classes that the input may hold.
    const body = bodyOf(await loader.load(module, name));
    const input = unwrap(parcel);
    const result = tracer === undefined ? body(input) : tracer.resume(context ?? '', () => body(input));
    return { hasThrown: false, parcel: wrapResult(await result, name) };
  } catch (thrown) {
    return { hasThrown: true, parcel: wrapThrown(thrown) };
  }
}
