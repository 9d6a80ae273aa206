import { builtIn, ERROR_TYPES } from './lineage.js';

/** Fields that belong to an error even when its prototype holds them. */
const INHERITED_FIELDS = ['name', 'message', 'code'];

export interface ErrorFields {
  /** Keys and values in turn. */
  readonly items: unknown[];
  /** How many of the fields, from the first, are not enumerable. */
  readonly hidden: number;
}

export function errorFields(error: object, base: string): ErrorFields {
  const items: unknown[] = [];
  const own = Object.getOwnPropertyNames(error);
  const visible = new Set(Object.keys(error));
  for (const key of own) {
    if (!visible.has(key)) items.push(key, readField(error, key));
  }
  // A DOMException gets these from its constructor, and its prototype's getters throw for anything else.
  const given: object =
    base === 'DOMException' ? createError(base, ...errorIdentity(error)) : builtIn<ErrorConstructor>(base).prototype;
  for (const key of INHERITED_FIELDS) {
    const value = readField(error, key);
    if (!own.includes(key) && value !== Reflect.get(given, key)) items.push(key, value);
  }
  const hidden = items.length / 2;
  for (const key of visible) items.push(key, readField(error, key));
  return { items, hidden };
}

/** The name and message that a DOMException is built from. */
export function errorIdentity(error: object): [name: string, message: string] {
  const text = (value: unknown): string => (typeof value === 'string' ? value : '');
  return [text(readField(error, 'name')), text(readField(error, 'message'))];
}

/** An error of a built-in type, with no fields yet. */
export function createError(base: string, name: string, message: string): Error {
  if (!ERROR_TYPES.includes(base)) throw new TypeError('unknown type of error');
  const Type = builtIn<new (...args: unknown[]) => Error>(base);
  const limit = Error.stackTraceLimit;
  // The sender's stack replaces this one, and capturing it is most of an error's cost.
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    const error =
      base === 'DOMException' ? new Type(message, name) : base === 'AggregateError' ? new Type([]) : new Type();
    delete error.stack;
    return error;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

const UNREADABLE = Symbol('unreadable');

/** An error must get through whatever it holds. A symbol is unsendable, so a field whose getter throws is dropped. */
function readField(error: object, key: string): unknown {
  try {
    return Reflect.get(error, key);
  } catch {
    return UNREADABLE;
  }
}
