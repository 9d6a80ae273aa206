import { MessagePort } from 'node:worker_threads';
import { Portable } from './handles.js';
import { Kind } from './kind.js';

/** What a prototype chain says about its objects. */
export interface Lineage {
  /** Undefined for a built-in type that cannot be sent, such as `Promise`. */
  readonly kind: Kind | undefined;
  /** The name of the nearest built-in type. */
  readonly base: string;
  /** Whether a class of the program lies between the object and that type. */
  readonly derived: boolean;
}

export const ERROR_TYPES: readonly string[] = [
  ...['Error', 'EvalError', 'RangeError', 'ReferenceError', 'SyntaxError', 'TypeError', 'URIError'],
  ...['AggregateError', 'DOMException'],
];

export const VIEW_TYPES: readonly string[] = [
  ...['Int8Array', 'Uint8Array', 'Uint8ClampedArray', 'Int16Array', 'Uint16Array', 'Int32Array', 'Uint32Array'],
  ...['Float16Array', 'Float32Array', 'Float64Array', 'BigInt64Array', 'BigUint64Array', 'DataView'],
];

const kindsByName = new Map<string, Kind | undefined>([
  ['Object', Kind.Object],
  ['Array', Kind.Array],
  ['Map', Kind.Map],
  ['Set', Kind.Set],
  ['Date', Kind.Date],
  ['RegExp', Kind.RegExp],
  ['ArrayBuffer', Kind.ArrayBuffer],
  ['SharedArrayBuffer', Kind.Native],
  ...['Boolean', 'Number', 'String', 'BigInt'].map((name) => [name, Kind.Boxed] as const),
  ...ERROR_TYPES.map((name) => [name, Kind.Error] as const),
  ...VIEW_TYPES.map((name) => [name, Kind.View] as const),
  ...['Promise', 'WeakMap', 'WeakSet', 'WeakRef', 'Function', 'Symbol'].map((name) => [name, undefined] as const),
]);

const PLAIN: Lineage = { kind: Kind.Object, base: 'Object', derived: false };

const lineages = new WeakMap<object, Lineage>([
  [Portable.prototype, { kind: Kind.Handle, base: 'Portable', derived: false }],
  [Buffer.prototype, { kind: Kind.Buffer, base: 'Buffer', derived: false }],
  [MessagePort.prototype, { kind: Kind.Port, base: 'MessagePort', derived: false }],
]);

export function lineageOf(prototype: object | null): Lineage {
  if (prototype === null) return PLAIN;
  let lineage = lineages.get(prototype);
  if (lineage === undefined) {
    lineage = trace(prototype);
    lineages.set(prototype, lineage);
  }
  return lineage;
}

export function builtIn<T>(name: string): T {
  return Reflect.get(globalThis, name) as T;
}

function trace(prototype: object): Lineage {
  const type: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  if (typeof type === 'function' && kindsByName.has(type.name) && isBuiltIn(type)) {
    return { kind: kindsByName.get(type.name), base: type.name, derived: false };
  }
  const parent = lineageOf(Object.getPrototypeOf(prototype));
  // A bare `Object.create(defaults)` is no class. Iterators have no constructor either, but they have a tag.
  const isClass = type !== undefined || Object.hasOwn(prototype, Symbol.toStringTag);
  return isClass ? { ...parent, derived: true } : parent;
}

/** Another realm has its own `Object` and `Array`, which only their source text tells from a class of that name. */
function isBuiltIn(type: { name: string }): boolean {
  return type === builtIn(type.name) || /\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(type));
}
