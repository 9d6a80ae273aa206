import { checkFunction, invalidArgument } from '../arguments.js';
import { addFailure, type Failures, throwFailures } from '../failures.js';
import { SkerryError } from '../skerry-error.js';
import { Adopted } from './adopted.js';
import { KeepAliveLink } from './keep-alive.js';
import { Owned } from './owned.js';
import { PauseHook } from './pause-hook.js';
import { routeError } from './route-error.js';
import { currentScope, running } from './running.js';
import type { Scope, Subscription } from './subscription.js';

/** Every collection is made on first use: a program may hold a million scopes. */
export class ScopeNode extends Owned implements Scope {
  errorHandlers: ((error: unknown) => void)[] | undefined = undefined;
  private newestMember: Owned | undefined = undefined;
  private cleanups: (() => void)[] | undefined = undefined;

  // biome-ignore lint/complexity/noUselessConstructor: the implicit one spreads its arguments, which slows creation
  constructor() {
    super();
  }

  /** Would `clear` find nothing to do? */
  get isEmpty(): boolean {
    return this.newestMember === undefined && this.cleanups === undefined;
  }

  run<T>(body: () => T): T {
    checkFunction('the body of a scope', body);
    const outer = running.scope;
    running.scope = this;
    try {
      return body();
    } finally {
      running.scope = outer;
    }
  }

  add(subscription: Subscription): boolean {
    const member = Adopted.of(subscription);
    if (this.isDisposed || subscription.isDisposed || member.owner === this) return false;
    for (let above: ScopeNode | undefined = this; above !== undefined; above = above.owner) {
      if (above === member) throw new SkerryError('ERR_CYCLE', 'a scope cannot own itself or a scope that owns it');
    }
    member.owner?.unlink(member);
    this.link(member);
    member.reconcile();
    return true;
  }

  remove(subscription: Subscription): void {
    const member = Adopted.of(subscription);
    if (member.owner !== this) return;
    this.unlink(member);
    member.owner = undefined;
    member.reconcile();
  }

  onDispose(cleanup: () => void): void {
    checkFunction('the cleanup', cleanup);
    if (this.isDisposed) {
      cleanup();
      return;
    }
    this.cleanups ??= [];
    this.cleanups.push(cleanup);
  }

  onPause(hook: () => void): void {
    checkFunction('the pause hook', hook);
    new PauseHook(this, 'pause', hook).start(this);
  }

  onResume(hook: () => void): void {
    checkFunction('the resume hook', hook);
    new PauseHook(this, 'resume', hook).start(this);
  }

  keepAlive(): Subscription {
    return KeepAliveLink.open(this, currentScope());
  }

  onError(handler: (error: unknown) => void): void {
    checkFunction('the error handler', handler);
    this.errorHandlers = [...(this.errorHandlers ?? []), handler];
  }

  link(member: Owned): void {
    member.owner = this;
    member.olderSibling = this.newestMember;
    if (this.newestMember !== undefined) this.newestMember.newerSibling = member;
    this.newestMember = member;
  }

  unlink(member: Owned): void {
    const { olderSibling, newerSibling } = member;
    if (olderSibling !== undefined) olderSibling.newerSibling = newerSibling;
    if (newerSibling !== undefined) newerSibling.olderSibling = olderSibling;
    else if (this.newestMember === member) this.newestMember = olderSibling;
    member.olderSibling = undefined;
    member.newerSibling = undefined;
  }

  /** Disposes of the members and runs the cleanups, newest first, and stays usable. Throws what no handler took. */
  clear(): void {
    let failures: Failures;
    while (this.newestMember !== undefined) {
      const member = this.newestMember;
      this.unlink(member);
      try {
        member.dispose();
      } catch (error) {
        failures = addFailure(failures, error);
      }
    }
    const cleanups = this.cleanups;
    this.cleanups = undefined;
    while (cleanups?.length) {
      const cleanup = cleanups.pop() as () => void;
      try {
        this.guard(cleanup);
      } catch (error) {
        failures = addFailure(failures, error);
      }
    }
    throwFailures(failures);
  }

  protected activate(): void {
    this.reconcileMembers();
  }

  protected deactivate(isFinal: boolean): void {
    if (!isFinal) this.reconcileMembers();
  }

  protected override release(): void {
    this.clear();
  }

  private guard(cleanup: () => void): void {
    try {
      cleanup();
    } catch (error) {
      routeError(error, this);
    }
  }

  private reconcileMembers(): void {
    if (this.newestMember === undefined) return;
    // A copy, because a member that wakes runs user code, which may change the list.
    const members: Owned[] = [];
    for (let member: Owned | undefined = this.newestMember; member; member = member.olderSibling) members.push(member);
    let failures: Failures;
    for (const member of members.reverse()) {
      try {
        member.reconcile();
      } catch (error) {
        failures = addFailure(failures, error);
      }
    }
    throwFailures(failures);
  }
}

/** Turns the `scope` option into an owner. */
export function chooseOwner(option: Scope | null | undefined): ScopeNode | undefined {
  if (option === undefined) return currentScope();
  if (option === null) return undefined;
  if (option instanceof ScopeNode) return option;
  throw invalidArgument('the scope option', 'a scope made by scope(), or null', option);
}

/** Makes a scope inside the current one and runs `body` in it. If `body` throws, the scope is disposed of. */
export function scope(body?: () => void): Scope {
  if (body !== undefined) checkFunction('the body of a scope', body);
  const created = new ScopeNode().start(currentScope());
  try {
    if (body !== undefined) created.run(body);
  } catch (error) {
    // The caller never receives the scope, so nobody else could end what the body began.
    created.dispose();
    throw error;
  }
  return created;
}

export function createRootScope(): Scope {
  return new ScopeNode().start(undefined);
}
