import type { MessagePort } from 'node:worker_threads';
import { SkerryError } from 'skerry/reactive';
import * as transport from '#transport';
import { messageOf } from './errors.js';

function withCode<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new SkerryError('ERR_INVALID_ARGUMENT', messageOf(error));
  }
}

/** Marks buffers or ports in `value` to be moved, not copied, the next time that `value` is sent. */
export function transfer<T>(value: T, moved: readonly (ArrayBuffer | ArrayBufferView | MessagePort)[]): T {
  return withCode(() => transport.transfer(value, moved));
}

/**
 * Lets instances of a class be sent: their own fields are copied, and the copy has the class's prototype. Call it in
 * the module that defines the class. `name` defaults to the class's, and must be unique.
 */
export function registerClass(type: abstract new (...args: never[]) => object, name?: string): void {
  withCode(() => transport.registerClass(type, name));
}

export function registerOwnClasses(): void {
  transport.registerClass(SkerryError, 'skerry.SkerryError');
}
