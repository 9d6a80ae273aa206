import type { ScopeNode } from './scope.js';
import type { Scope } from './subscription.js';

export interface RunningListener {
  readonly isStale: boolean;
  stopPropagation(): void;
}

/** What is running on this thread right now. Whoever changes a field restores it in a `finally`. */
export const running: { scope: ScopeNode | undefined; listener: RunningListener | undefined } = {
  scope: undefined,
  listener: undefined,
};

let findAmbient: (() => Scope | undefined) | undefined;

/** `find` is consulted when no scope is running, which lets a host carry a scope across `await`. */
export function setAmbientScope(find: () => Scope | undefined): void {
  findAmbient = find;
}

/** The owner of whatever is made now. */
export function currentScope(): ScopeNode | undefined {
  return running.scope ?? (findAmbient?.() as ScopeNode | undefined);
}
