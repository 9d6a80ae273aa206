import { checkCount, checkFunction, checkObject } from '../arguments.js';
import { currentScope } from '../scope/running.js';
import { ScopeNode } from '../scope/scope.js';
import { checkDelay } from '../scope/time.js';
import { scopeDisposed } from '../scope/wait.js';
import { batch } from '../signal/batch.js';
import { Cell, read, untracked, write } from '../signal/graph/index.js';
import { SkerryError } from '../skerry-error.js';
import { disposeWhenIdle } from './auto-dispose.js';
import { canonicalKey } from './canonical-key.js';

interface FamilyOptions {
  /**
   * Disposes of an instance, which must be a signal, once nothing has observed it for a tick, or for this many
   * milliseconds. A subscription keeps it alive.
   */
  autoDispose?: boolean | number;
  /** Asking for one instance more is `ERR_FAMILY_FULL`. Default 100,000. */
  limit?: number;
}

interface Instances<Key, T> {
  (key: Key): T;
  readonly size: number;
  /** Disposes of the key's instance, if there is one. A computed or an effect that asked for it asks again. */
  delete(key: Key): boolean;
}

interface Member<T> {
  readonly scope: ScopeNode;
  /** Read by each lookup and written on disposal, so that no formula is left holding a dead instance. */
  readonly presence: Cell;
  /** Unset while `create` runs. */
  made?: { readonly instance: T };
}

/**
 * One instance for each structurally equal key. Each is made in a scope of its own, inside the scope in which the
 * family was made: it does not end with whoever asked first.
 */
export function family<Key, T>(create: (key: Key) => T, options: FamilyOptions = {}): Instances<Key, T> {
  checkFunction('the function given to family', create);
  checkObject('the options', options);
  const { autoDispose = false, limit = 100_000 } = options;
  if (typeof autoDispose !== 'boolean') checkDelay('autoDispose', autoDispose);
  checkCount('limit', limit, 1);
  const life = new ScopeNode().start(currentScope());
  const members = new Map<string, Member<T>>();

  function add(id: string, key: Key): Member<T> {
    if (life.isDisposed) throw scopeDisposed('a family');
    if (members.size >= limit) {
      const advice = 'use autoDispose, delete the keys that you are done with, or raise its limit';
      throw new SkerryError('ERR_FAMILY_FULL', `a family holds ${limit} instances already; ${advice}`);
    }
    const member: Member<T> = { scope: new ScopeNode().start(life), presence: new Cell(true, undefined) };
    const { scope, presence } = member;
    members.set(id, member);
    scope.onDispose(() => {
      members.delete(id);
      // When the whole family ends there is no other instance to ask for.
      if (!life.isDisposed) write(presence, false);
    });
    try {
      const instance = untracked(() => scope.run(() => create(key)));
      member.made = { instance };
      if (autoDispose !== false) disposeWhenIdle(scope, instance, presence, autoDispose === true ? 0 : autoDispose);
    } catch (error) {
      scope.dispose();
      throw error;
    }
    return member;
  }

  function lookUp(key: Key): T {
    const id = canonicalKey(key);
    const { made, presence } = members.get(id) ?? add(id, key);
    if (made === undefined) {
      throw new SkerryError('ERR_CYCLE', 'a family was asked for the instance that it is making; ask for it later');
    }
    read(presence);
    return made.instance;
  }

  function remove(key: Key): boolean {
    const member = members.get(canonicalKey(key));
    batch(() => member?.scope.dispose());
    return member !== undefined;
  }

  return Object.defineProperties(lookUp, {
    size: { get: () => members.size },
    delete: { value: remove },
  }) as Instances<Key, T>;
}
