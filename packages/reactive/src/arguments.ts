import { SkerryError } from './skerry-error.js';

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function invalidArgument(name: string, expected: string, value: unknown): SkerryError {
  return new SkerryError('ERR_INVALID_ARGUMENT', `${name} must be ${expected}, but is ${describe(value)}`);
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw invalidArgument(name, 'a function', value);
}

export function checkObject(name: string, value: unknown): asserts value is object {
  if (typeof value !== 'object' || value === null) throw invalidArgument(name, 'an object', value);
}

/** Accepts whole numbers from `least` up, and `Infinity`. */
export function checkCount(name: string, value: number, least: number): void {
  const isCount = Number.isInteger(value) || value === Number.POSITIVE_INFINITY;
  if (!isCount || value < least) throw invalidArgument(name, `a whole number from ${least} up`, value);
}

export function checkAbortSignal(name: string, value: AbortSignal): void {
  if (typeof value?.addEventListener !== 'function' || typeof value.aborted !== 'boolean') {
    throw invalidArgument(name, 'an AbortSignal', value);
  }
}
