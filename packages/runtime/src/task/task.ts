import { checkFunction } from '#reactive';
import type { Task } from '../api/isolate.js';
import type { Projection } from '../channel/target.js';
import { type Definition, define } from '../isolate/definition.js';

/** Where any thread can find a task. */
export interface TaskAddress {
  readonly module: string;
  readonly name: string;
}

const addresses = new WeakMap<object, TaskAddress>();

/** Undefined for anything that is not a task. */
export function addressOfTask(task: unknown): TaskAddress | undefined {
  return addresses.get(task as object);
}

export function createTask({ module, name }: TaskAddress, body: Projection): Task<unknown, unknown> {
  const task = Object.assign((input: unknown) => body(input), { module });
  Object.defineProperty(task, 'name', { value: name });
  addresses.set(task, { module, name });
  return task;
}

/** Tasks and isolates share one registry, so that one loader finds both. */
export function bodyOf(definition: Definition): Projection {
  return definition.setup as Projection;
}

/**
 * Declares a function that any thread can load: for `offload`, and for a `compose` whose channel must travel. Call it
 * at the top level of a module, with that module's `import.meta.url` or `__filename`.
 */
export function defineTask<Input, Output>(
  module: string | URL,
  name: string,
  body: (input: Input) => Output,
): Task<Input, Output> {
  checkFunction('the body of a task', body);
  const definition = define('task', module, name, body as Projection);
  return createTask(definition, bodyOf(definition)) as Task<Input, Output>;
}
