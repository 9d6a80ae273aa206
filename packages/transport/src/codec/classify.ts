import { inspect, types } from 'node:util';
import { registeredName } from './classes.js';
import { Portable } from './handles.js';
import { Kind } from './kind.js';
import { lineageOf } from './lineage.js';
import { Unsendable } from './unsendable.js';

const { isProxy } = types;
const OBJECT_PROTOTYPE = Object.prototype;
const ARRAY_PROTOTYPE = Array.prototype;
const INDEX_KEYS = Array.from({ length: 96 }, (_, index) => String(index));

/** Node's own classes that `structuredClone` carries. Known by name, since loading their modules slows a start. */
const NATIVE_CLASS =
  /^(Blob|File|CryptoKey|(Secret|Public|Private)KeyObject|X509Certificate|BlockList|SocketAddress|\w*Histogram|Module|Memory)$/;

/** `Kind.Object` and `Kind.Array` mean plain ones here; this stands for their registered subclasses. */
export const INSTANCE = -1;

/** Saves most channels the look-up of their lineage. */
let lastHandlePrototype: object = Portable.prototype;

/** Decides what an object is, for every placement. Throws if it cannot be sent. */
export function classify(value: object): Kind | typeof INSTANCE {
  if (isProxy(value)) throw new Unsendable('a Proxy', 'send a plain copy of its data');
  const prototype = Object.getPrototypeOf(value);
  if (prototype === OBJECT_PROTOTYPE) return Kind.Object;
  if (prototype === ARRAY_PROTOTYPE && Array.isArray(value)) return Kind.Array;
  if (prototype === lastHandlePrototype) return Kind.Handle;
  return classifyByLineage(value, prototype);
}

function classifyByLineage(value: object, prototype: object | null): Kind | typeof INSTANCE {
  const { kind, base, derived } = lineageOf(prototype);
  if (kind === Kind.Handle && prototype !== null) lastHandlePrototype = prototype;
  if (kind === Kind.Handle || kind === Kind.Error) return kind;
  if (kind !== undefined && hasBrand(value, kind)) {
    if (registeredName(prototype) !== undefined) return kind <= Kind.Array ? INSTANCE : kind;
    if (!derived) return kind;
  }
  if (value === process.env) return Kind.Object;
  if (NATIVE_CLASS.test(classNameOf(value)) && clonesNatively(value)) return Kind.Native;
  if (base === 'Promise') throw new Unsendable('a promise', 'await it and send its result');
  const registrable =
    derived && kind !== undefined && kind <= Kind.Set && !(Symbol.toStringTag in value && kind === Kind.Object);
  throw new Unsendable(
    `an instance of ${classNameOf(value)}`,
    registrable ? 'send plain data, or register the class with registerClass' : 'send plain data',
  );
}

/** A prototype can be borrowed; the hidden state that makes a `Map` a `Map` cannot. */
function hasBrand(value: object, kind: Kind): boolean {
  switch (kind) {
    case Kind.Array:
      return Array.isArray(value);
    case Kind.Map:
      return types.isMap(value);
    case Kind.Set:
      return types.isSet(value);
    case Kind.Date:
      return types.isDate(value);
    case Kind.RegExp:
      return types.isRegExp(value);
    case Kind.Boxed:
      return types.isBoxedPrimitive(value);
    case Kind.View:
    case Kind.Buffer:
      return ArrayBuffer.isView(value);
    case Kind.ArrayBuffer:
      return types.isArrayBuffer(value);
    case Kind.Native:
      return types.isSharedArrayBuffer(value);
    default:
      return true;
  }
}

function classNameOf(value: object): string {
  const prototype = Object.getPrototypeOf(value);
  const name: unknown = Object.hasOwn(prototype, 'constructor')
    ? prototype.constructor?.name
    : prototype[Symbol.toStringTag];
  return typeof name === 'string' && name !== '' ? name.slice(0, 80) : 'an anonymous class';
}

/** A class of the program that only shares a name with one of Node's comes back as a plain object. */
function clonesNatively(value: object): boolean {
  try {
    return lineageOf(Object.getPrototypeOf(structuredClone(value))).derived;
  } catch {
    return false;
  }
}

export function refuseLocal(value: object): Unsendable {
  return new Unsendable(`a ${classNameOf(value)}`, 'it cannot go to another node, so send its bytes or plain data');
}

export function refusePrimitive(value: unknown): Unsendable {
  return typeof value === 'symbol'
    ? new Unsendable('a symbol', 'send a string')
    : new Unsendable('a function', 'send data, or a ref to call back');
}

/** Whether an array has no holes and no named properties. A false "no" only costs time. */
export function isDense(array: readonly unknown[]): boolean {
  const { length } = array;
  if (length <= INDEX_KEYS.length) {
    const keys = Object.keys(array);
    return keys.length === length && (length === 0 || keys[length - 1] === INDEX_KEYS[length - 1]);
  }
  // `inspect` is the one public way to look for named properties without making a string of every index.
  const outline = inspect(array, {
    maxArrayLength: 0,
    depth: 0,
    customInspect: false,
    showHidden: false,
    colors: false,
  });
  if (outline !== `[ ... ${length} more items ]`) return false;
  for (let index = 0; index < length; index++) {
    if (!(index in array)) return false;
  }
  return true;
}
