import { Kind } from './kind.js';
import { lineageOf } from './lineage.js';

type Class = abstract new (...args: never[]) => object;

/** The prototype of instances that arrived before the module that registers their class was loaded. */
interface StandIn {
  readonly prototype: object;
  readonly instances: WeakRef<object>[];
}

const MAX_STAND_INS = 1024;
const MAX_WAITING_INSTANCES = 16_384;
const EXTENDABLE: readonly (Kind | undefined)[] = [Kind.Object, Kind.Array, Kind.Map, Kind.Set, Kind.Error];

const classes = new Map<string, Class>();
const names = new WeakMap<object, string>();
const standIns = new Map<string, StandIn>();
let waitingInstances = 0;

/**
 * Lets instances of `type` be sent and keep their prototype. Their own enumerable fields travel; `#private` ones
 * cannot. The receiver's constructor is not called. Each thread registers the class under the same name.
 */
export function registerClass(type: Class, name?: string): void {
  if (typeof type !== 'function' || typeof type.prototype !== 'object' || type.prototype === null) {
    throw new TypeError('registerClass takes a class');
  }
  const key = name === undefined ? type.name : name;
  if (typeof key !== 'string' || key === '') {
    throw new TypeError('registerClass needs a name that is a non-empty string; pass one as the second argument');
  }
  const { kind, base, derived } = lineageOf(type.prototype);
  if (!derived || !EXTENDABLE.includes(kind)) {
    throw new TypeError(
      `cannot register "${key}", which ${derived ? 'extends' : 'is the built-in'} ${base}; ` +
        'register a class of your own that extends nothing, Array, Map, Set or an error',
    );
  }
  const earlier = classes.get(key);
  if (earlier !== undefined && sourceOf(earlier) !== sourceOf(type)) {
    throw new TypeError(`another class is registered as "${key}"; pass a different name as the second argument`);
  }
  classes.set(key, type);
  names.set(type.prototype, key);
  replaceStandIn(key, type.prototype);
}

/** The name under which objects with this prototype travel, if they keep it. */
export function registeredName(prototype: object | null): string | undefined {
  return prototype === null ? undefined : names.get(prototype);
}

/** Gives a new, empty object the prototype of the class `name`, now or once that is registered. */
export function adopt(shell: object, name: string): object {
  const type = classes.get(name);
  if (type !== undefined) return Object.setPrototypeOf(shell, type.prototype);
  let standIn = standIns.get(name);
  if (standIn === undefined) {
    standIn = { prototype: Object.create(Object.getPrototypeOf(shell)), instances: [] };
    names.set(standIn.prototype, name);
    if (standIns.size >= MAX_STAND_INS) return Object.setPrototypeOf(shell, standIn.prototype);
    standIns.set(name, standIn);
  }
  if (waitingInstances < MAX_WAITING_INSTANCES) {
    waitingInstances++;
    standIn.instances.push(new WeakRef(shell));
  }
  return Object.setPrototypeOf(shell, standIn.prototype);
}

function replaceStandIn(name: string, prototype: object): void {
  const standIn = standIns.get(name);
  if (standIn === undefined) return;
  standIns.delete(name);
  waitingInstances -= standIn.instances.length;
  // This alone serves the instances that are frozen, or were past the bound.
  Object.setPrototypeOf(standIn.prototype, prototype);
  for (const reference of standIn.instances) {
    const instance = reference.deref();
    if (instance !== undefined) Reflect.setPrototypeOf(instance, prototype);
  }
}

function sourceOf(type: Class): string {
  return Function.prototype.toString.call(type);
}
