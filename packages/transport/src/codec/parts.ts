/**
 * The general form of an object: a head of primitives and a list of items. The encoder and the copier take objects
 * apart here, and the decoder and the copier put them together here, so that the two ways cannot differ.
 */
import { types } from 'node:util';
import { createView } from './binary.js';
import { adopt, registeredName } from './classes.js';
import { createError, errorFields, errorIdentity } from './error-parts.js';
import { Kind } from './kind.js';
import { lineageOf } from './lineage.js';

/**
 * For objects, arrays, maps, sets and errors: the registered class or '', then a count. The count is an array's
 * length, the items that are a collection's entries, or the items that are an error's hidden fields.
 */
export type Head = readonly (string | number)[];

export interface Parts {
  readonly kind: Kind;
  readonly head: Head;
  /** A collection's entries, then keys and values in turn. */
  readonly items: unknown[];
}

/** Stands for a field of an error that could not be sent. */
export const DROPPED = Symbol('dropped');

const MAX_PREALLOCATED_HOLES = 32;
const LAST_INDEX = 2 ** 32 - 2;

/** For every kind but handles and binary data. */
export function takeApart(value: object): Parts {
  const prototype = Object.getPrototypeOf(value);
  const { kind, base } = lineageOf(prototype);
  const name = registeredName(prototype) ?? '';
  switch (kind) {
    case Kind.Array:
      return { kind, head: [name, (value as unknown[]).length], items: withFields([], value) };
    case Kind.Map:
    case Kind.Set: {
      const items: unknown[] = [];
      if (kind === Kind.Map) Map.prototype.forEach.call(value, (item, key) => items.push(key, item));
      else Set.prototype.forEach.call(value, (item) => items.push(item));
      return { kind, head: [name, items.length], items: name === '' ? items : withFields(items, value) };
    }
    case Kind.Error: {
      const { items, hidden } = errorFields(value, base);
      return { kind, head: [name, hidden * 2, base, ...(base === 'DOMException' ? errorIdentity(value) : [])], items };
    }
    case Kind.RegExp:
      return { kind, head: [], items: [String((value as RegExp).source), String((value as RegExp).flags)] };
    case Kind.Boxed:
      return { kind, head: [], items: [prototype.valueOf.call(value)] };
    default:
      return { kind: Kind.Object, head: [name, 0], items: withFields([], value) };
  }
}

function withFields(items: unknown[], value: object): unknown[] {
  for (const key of Object.keys(value)) items.push(key, (value as Record<string, unknown>)[key]);
  return items;
}

/** The step of a path that leads to an item. A collection's entries go by position, or a map's by a simple key. */
export function stepTo({ kind, head, items }: Parts, index: number): string | number | undefined {
  if (kind > Kind.Error) return undefined;
  if (kind === Kind.Set && index < (head[1] as number)) return index;
  const key = index > 0 ? items[index - 1] : undefined;
  if (kind === Kind.Map && index < (head[1] as number)) {
    return index % 2 === 1 && (typeof key === 'string' || typeof key === 'number') ? key : index >> 1;
  }
  return kind === Kind.Array && /^(0|[1-9]\d*)$/.test(key as string) ? Number(key) : (key as string);
}

/** The empty object, which exists before its items so that they can refer to it. Undefined for the other kinds. */
export function createShell(kind: Kind, head: Head): object | undefined {
  if (kind > Kind.Error) return undefined;
  let shell: object;
  if (kind === Kind.Object) shell = {};
  else if (kind === Kind.Array) shell = createArray(head[1] as number);
  else if (kind === Kind.Map) shell = new Map();
  else if (kind === Kind.Set) shell = new Set();
  else shell = createError(head[2] as string, head[3] as string, head[4] as string);
  return head[0] === '' ? shell : adopt(shell, head[0] as string);
}

function createArray(length: number): unknown[] {
  const array: unknown[] = [];
  // A far index makes V8 keep the elements in a table; otherwise setting the length allocates every hole.
  if (length > MAX_PREALLOCATED_HOLES) array[LAST_INDEX] = undefined;
  array.length = length;
  if (length > LAST_INDEX) delete array[LAST_INDEX];
  return array;
}

/** Completes an object of any kind but a handle. */
export function assemble({ kind, head, items }: Parts, shell: object | undefined): unknown {
  const [first, second] = items;
  if (shell === undefined) {
    if (kind === Kind.View) return createView(head[0] as string, first, head[1] as number, head[2] as number);
    if (kind === Kind.RegExp && typeof first === 'string' && typeof second === 'string')
      return new RegExp(first, second);
    if (kind === Kind.Boxed) return Object(first);
    throw new TypeError('unknown kind of object');
  }
  const count = Math.min(head[1] as number, items.length);
  let index = 0;
  if (kind === Kind.Map)
    for (; index < count; index += 2) Map.prototype.set.call(shell, items[index], items[index + 1]);
  if (kind === Kind.Set) for (; index < count; index++) Set.prototype.add.call(shell, items[index]);
  for (; index < items.length; index += 2) {
    const key = items[index];
    const value = items[index + 1];
    if (typeof key !== 'string') throw new TypeError('a key must be a string');
    if (value === DROPPED) continue;
    const enumerable = kind !== Kind.Error || index >= count;
    // Assignment is faster, but would run a setter of the prototype.
    if (enumerable && !(key in shell)) (shell as Record<string, unknown>)[key] = value;
    else Object.defineProperty(shell, key, { value, enumerable, writable: true, configurable: true });
  }
  return shell;
}

/** Adds a field to a plain object. */
export function setField(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
  else target[key] = value;
}

/** Swaps values in an object that `assemble` or `setField` filled, keeping its order. */
export function replaceItems(target: object, replacements: ReadonlyMap<unknown, unknown>): void {
  const swap = (item: unknown): unknown => replacements.get(item) ?? item;
  if (types.isMap(target)) {
    const entries = [...Map.prototype.entries.call(target)];
    Map.prototype.clear.call(target);
    for (const [key, item] of entries) Map.prototype.set.call(target, swap(key), swap(item));
  } else if (types.isSet(target)) {
    const members = [...Set.prototype.values.call(target)];
    Set.prototype.clear.call(target);
    for (const member of members) Set.prototype.add.call(target, swap(member));
  }
  for (const key of Object.getOwnPropertyNames(target)) {
    const value = replacements.get(Reflect.get(target, key));
    if (value !== undefined) Object.defineProperty(target, key, { value });
  }
}
