import { SkerryError } from '../skerry-error.js';

/** Also what ends the walk of a key that contains itself. */
const MAX_DEPTH = 32;

function refuse(what: string, path: string): SkerryError {
  return new SkerryError(
    'ERR_INVALID_KEY',
    `cannot compare ${what} at ${path}; make keys of primitives, arrays, plain objects, dates, maps and sets`,
  );
}

/**
 * One string for all structurally equal keys, the same on every thread and for a structured clone. The order of
 * properties, map entries and set members does not count, nor does a property that is `undefined`. 0 equals -0.
 */
export function canonicalKey(key: unknown): string {
  return print(key, 'key', 0);
}

function print(key: unknown, path: string, depth: number): string {
  if (typeof key === 'string') return JSON.stringify(key);
  if (typeof key === 'bigint') return `${key}n`;
  if (typeof key === 'function' || typeof key === 'symbol') throw refuse(`a ${typeof key}`, path);
  if (typeof key !== 'object' || key === null) return String(key);
  if (depth === MAX_DEPTH) throw refuse(`a cycle, or more than ${MAX_DEPTH} levels,`, path);
  const inner = (part: unknown, step: string): string => print(part, path + step, depth + 1);
  if (Array.isArray(key)) return `[${Array.from(key, (item, index) => inner(item, `[${index}]`))}]`;
  if (key instanceof Date) return `Date(${key.getTime()})`;
  if (key instanceof Set) return `Set(${Array.from(key, (member) => inner(member, '.values()')).sort()})`;
  if (key instanceof Map) return `Map(${Array.from(key, (entry) => inner(entry, '.entries()')).sort()})`;
  // Not a comparison with Object.prototype, which differs between realms.
  const prototype = Object.getPrototypeOf(key);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    throw refuse(`an instance of ${prototype.constructor?.name || 'a class'}`, path);
  }
  if (Object.getOwnPropertySymbols(key).length > 0) throw refuse('a symbol property', path);
  const fields = Object.entries(key).filter(([, value]) => value !== undefined);
  return `{${fields.map(([name, value]) => `${JSON.stringify(name)}:${inner(value, `.${name}`)}`).sort()}}`;
}
